"""Draws at the places in a table."""

import pytest
from hypothesis import given

import jotrd
from jotrd.formulations.offloading.scenarios.input_warnings import forget
from tests.helpers.saved_as import NAMES, saved, styles, workbook
from tests.helpers.support import ROOT

EXAMPLE = ROOT / "examples" / "positions.csv"
HEADER = "name,x_m,y_m\n"


@pytest.mark.slow
@given(styles)
def test_gains_follow_the_places_however_the_table_was_saved(write, style):
    rows = [["Y (m)", "Name", "X [m]"], [40.0, NAMES[0], -30.0], [52.5, NAMES[2], -30.0]]
    drawn = jotrd.draw(positions=write("places", saved(rows, style)), fading=False)[0]
    assert drawn.name == ("007", "Café")
    assert drawn.bs_gain == pytest.approx([50.0**-3, (30**2 + 52.5**2) ** -1.5], rel=1e-12, abs=0)
    assert drawn.worst_d2d_gain == pytest.approx(12.5**-3, rel=1e-12, abs=0)


def test_the_places_stay_while_the_links_vary():
    assert len(set(jotrd.draw(3, channel="umi", positions=EXAMPLE))) == 3
    still = {"fading": False, "shadowing": False, "line_of_sight": "never"}
    assert len(set(jotrd.draw(3, channel="umi", positions=EXAMPLE, **still))) == 1


def test_the_command_names_the_table_and_takes_its_sheet(cli, write):
    write("site.xlsx", workbook([["notes"]], park=[["x_m", "y_m"], ["60 m", 80], [0, 100]]))
    text = cli("draw", "--positions", "site.xlsx", "--sheet", "park", "--no-fading").out
    assert text.startswith("# Draw 0 of seed 0: at the positions in site.xlsx, kappa = 3")
    assert jotrd.load(write("drawn.toml", text)).bs_gain == pytest.approx(1e-6)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("name,x_m,y_m,z_m\na,30,0,12\n", "'z_m' is not used"),
        ("id,x,y\na,30,0\n", "read as metres"),
        (HEADER + "a,30,0\nb,3,4\n", "under 10 m from the base station"),
        (HEADER + "a,30,0\nb,50,0\nc,50,0\n", "under 1 m from another"),
    ],
)
def test_what_is_in_doubt_is_said(caplog, write, table, warning):
    forget()
    assert jotrd.draw(channel="uma", positions=write("p.csv", table)).name[0] == "a"
    assert caplog.text.count(warning) == 1


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,x_km,y_km\na,1,2\n", "no header names both x_m and y_m"),
        (HEADER, "no device under the header"),
        ("name,x_m,y_m,X (m)\na,1,2,3\n", "two columns for x_m"),
        (HEADER + "a,1,\n", "line 2, column 'y_m': there is no value"),
        (HEADER + "a,1,2 km\n", "'2 km' is not a number"),
        (HEADER + "a,inf,2\n", "too far"),
        (HEADER + "a,1,2\n,3,4\n", "there is no name"),
        (HEADER + "a,1,2\na,3,4\n", "'a' is also in line 2"),
        (HEADER + "a,1,2\nMean,3,4\n", "summary row"),
        (HEADER + "a,1,2\nb,1,2\n", "device 'b' is at the same place as device 'a'"),
        (HEADER + "BS,0,0\nb,1,2\n", "same place as the base station"),
    ],
)
def test_bad_tables(refused, write, table, message):
    write("p.csv", table)
    error = refused("draw", "--positions", "p.csv")
    assert error.startswith("error: p.csv: ")
    assert message in error


@pytest.mark.parametrize("flag", ["--devices=10", "--distance-m=50", "--layout=disc"])
def test_another_site_is_refused_even_at_its_default(refused, flag):
    assert "when positions are given" in refused("draw", "--positions", EXAMPLE, flag)


def test_the_table_is_never_overwritten(refused, write):
    write("p.toml", HEADER + "a,1,2\n")
    assert "the input file" in refused("draw", "--positions", "p.toml", "-o", "p.toml")
