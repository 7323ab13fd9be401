import gzip
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

import jotrd
from jotrd.basics import file_text as raw
from jotrd.formulations.offloading.scenarios.scenario import packed_of
from tests.helpers.support import KINK, small

TEXT = KINK.read_text()


@st.composite
def any_scenario(draw):
    size = draw(st.integers(1, 4))

    def each(values):
        return draw(st.lists(values, min_size=size, max_size=size))

    return jotrd.Scenario(
        name=draw(st.lists(st.text(), min_size=size, max_size=size, unique=True)),
        bs_gain=each(st.floats(1e-30, 1e30)),
        worst_d2d_gain=each(st.floats(0, 1e50)),
        circuit_power_w=each(st.sampled_from([0.0, -0.0, 0.1, 5e-324])),
        noise_dbm=draw(st.floats(-200, 0)),
        limit_includes_circuit_power=draw(st.booleans()),
    )


@pytest.mark.slow
@given(any_scenario(), st.sampled_from(["s.toml", "s.json"]))
def test_saving_and_loading_changes_no_bit(tmp_path, scenario, name):
    jotrd.save(scenario, tmp_path / name, comment="a\nb\x07")
    loaded = jotrd.load(tmp_path / name)
    assert loaded.name == scenario.name
    assert [a.tobytes() for a in packed_of(loaded)] == [a.tobytes() for a in packed_of(scenario)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_line_ends_and_letter_case(write, encoding):
    text = "# café\n" + TEXT.replace("noise_w", "Noise_W").replace("[devices]", "[Devices]")
    assert jotrd.load(write("s.toml", text.replace("\n", "\r\n").encode(encoding))) == small()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2e-06,", "nan,", "devices.bs_gain, device '2': is not a number"),
        ("max_power_w = 0.1", "max_power_w = -0.1", "devices.max_power_w: must not be negative"),
        ("]\nweight = 1.0", "]\nweight = 0", "base_station.weight: must be above zero"),
        ("2e-06,", "0,", "device '2': must be above zero: the base station has to reach"),
        ("0.001, ", "", "worst_d2d_gain: expected one value or 3"),
        ("energy_budget_j", "energy_budjet_j", "did you mean 'devices.energy_budget_j'"),
        ("receive_power_w", "deadline_s", "'deadline_s' belongs at the top"),
        ("format = 1", "format = 2\nnovelty = 1", "format 2 is newer"),
        ("deadline_s = 10.0", "deadline_s = 1e-4", "deadline_s: 0.0001 s is too short"),
        ("deadline_s = 10.0", "deadline_s = inf", "must be finite"),
        ("2e-06,", '"x",', "devices.bs_gain, item 2: expected a number"),
        ("noise_w = 1e-06", "", "noise_w is missing"),
        ("noise_w = 1e-06", "noise_dbm = \u221230", "typographic"),
        ("[devices]", "[devices", "line 13"),
    ],
)
def test_a_bad_file_gets_one_message_and_status_2(refused, write, old, new, message):
    assert old in TEXT
    error = refused("solve", write("bad.toml", TEXT.replace(old, new)))
    assert "bad.toml: " in error
    assert message in error


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("[1]", "case 1: expected values by name"),
        ('{"noise_w": 1, "noise_w": 2}', "given twice"),
        ("[" * 100_000, "not valid JSON"),
        (bytes(range(256)), "not a text file"),
        (gzip.compress(b"{}")[:-5], "damaged"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_unusable_content(write, content, message):
    with pytest.raises(jotrd.InputError, match=message):
        jotrd.load(write("s.json", content))


def test_size_limits(write, monkeypatch):
    path = write("huge.toml", "")
    os.truncate(path, 2**30)
    with pytest.raises(jotrd.InputError, match="limit of 256 MiB"):
        jotrd.load(path)
    monkeypatch.setattr(raw, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(jotrd.InputError, match="unpacked"):
        jotrd.load(write("s.toml.gz", gzip.compress(b" " * 2**21)))


def test_a_failed_write_keeps_the_old_file(write, monkeypatch, tmp_path):
    def full(_):
        raise OSError(28, "No space left on device")

    path = write("s.toml", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(jotrd.InputError, match="No space left"):
        jotrd.save(small(), path)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]
