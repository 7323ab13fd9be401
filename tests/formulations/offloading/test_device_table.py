import pytest
from hypothesis import given
from hypothesis import strategies as st

import jotrd
from jotrd.basics import file_text as raw
from jotrd.formulations.offloading.scenarios import device_table
from tests.helpers.saved_as import NAMES, saved, styles, workbook
from tests.helpers.support import EXAMPLES

HEADERS = [
    ["name", "bs_gain_db", "worst_d2d_gain", "energy_budget_j"],
    [" Device ", "BS gain (dB)", "Worst D2D Gain", "ENERGY BUDGET [J]"],
]
numbers = st.tuples(st.floats(-120, -40), st.floats(1e-9, 1e-2), st.floats(0.01, 5)).map(
    lambda row: [float(f"{value:.12g}") for value in row]
)


@pytest.mark.slow
@given(
    st.dictionaries(st.sampled_from(NAMES), numbers, min_size=1), st.sampled_from(HEADERS), styles
)
def test_a_table_reads_the_same_however_it_is_saved(write, devices, header, style):
    rows = [header, *([name, *values] for name, values in devices.items())]
    bs_gain_db, worst, budget = zip(*devices.values(), strict=True)
    assert jotrd.load(write("t.csv", saved(rows, style)), noise_dbm=-100) == jotrd.Scenario(
        name=list(devices),
        bs_gain_db=bs_gain_db,
        worst_d2d_gain=worst,
        energy_budget_j=budget,
        noise_dbm=-100,
    )


@pytest.mark.slow
@given(st.binary(max_size=200) | st.text('bs_gain,;\t"\n 1.-#', max_size=80).map(str.encode))
def test_junk_gives_a_scenario_or_an_input_error(write, junk):
    try:
        found = jotrd.load(write("t.csv", b"bs_gain,worst_d2d_gain\n" + junk), noise_w=1e-9)
    except jotrd.InputError as error:
        found = str(error)
    assert isinstance(found, jotrd.Scenario) or "t.csv: " in found


def test_a_table_works_on_the_command_line_and_flags_override_it(cli):
    table = EXAMPLES / "devices.csv"
    plan = cli("solve", table, "--noise-dbm", "-100", "--energy-budget-j", "0.001", "--json").json
    assert plan["name"] == ["phone", "tablet", "laptop", "watch"]
    assert max(plan["device_energy_j"]) <= 0.001 * (1 + 1e-9)


HEAD = "name,bs_gain_db,worst_d2d_gain_db"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}\na,-50,5,-30,2\n", "line 2: 5 cells under a header of 3"),
        (f"{HEAD}\na,-50,\n", "line 2, column 'worst_d2d_gain_db': there is no value"),
        (f"{HEAD}\na,-50,-30\nb,-5O,-30\n", "line 3, column 'bs_gain_db': '-5O' is not a number"),
        (f"{HEAD}\na,-50 dBm,-30\n", "not a number"),
        (f"{HEAD},max_power_mw\na,-50,-30,100\n", "did you mean 'max_power_w'"),
        (f"{HEAD},budget\na,-50,-30,0.1\n", "unknown column 'budget'"),
        (f"{HEAD},noise_dbm\na,-50,-30,-90\n", "give it as a flag"),
        (f"{HEAD},BS_gain_dB\na,-50,-30,-50\n", "two columns"),
        (f"{HEAD}\na,-50,-30\nTotal,-50,-30\n", "summary row"),
        (f'{HEAD},notes\na,-50,-30,"open\nb,-50,-30,x\n', "line 2: a quote"),
        (f'{HEAD},weight\na,-50,-30,"1,500"\n', "decimals or thousands"),
        ("bs_gain_db;worst_d2d_gain_db;weight\n-50,5;-30;1.500\n", "mixed"),
        (f"{HEAD}\n", "no device"),
        (",#bs_gain\n1,2\n", "line 1: unknown column"),
        ("src,dst,rssi\n1,2,-50\n", "jotrd import"),
    ],
)
def test_an_ambiguous_table_is_refused(refused, write, text, message):
    assert message in refused("solve", write("t.csv", text), "--noise-dbm", "-100")


def test_notes_are_passed_over_aloud(write, caplog):
    path = write("t.csv", f"sep=,\n{HEAD},#x,Notes\na,-50 dB,-inf,3,ok\n# gone\nb,-60,-30,4,\n")
    assert list(jotrd.load(path, noise_dbm=-100).worst_d2d_gain) == [0, 1e-3]
    assert "'Notes' is not used" in caplog.text


def test_the_noise_is_required(refused):
    assert "--noise-dbm" in refused("solve", EXAMPLES / "devices.csv")


def test_code_pages(write, caplog):
    name = "Телефон Планшет"
    path = write("t.csv", f"{HEAD}\n{name},-50,-30\n".encode("cp1251"))
    assert jotrd.load(path, noise_dbm=-100).name == (name,)
    assert "read as cp1251" in caplog.text
    assert jotrd.load(path, noise_dbm=-100, encoding="cp1252").name[0].startswith("Òåë")


def test_workbooks(write, monkeypatch):
    first, second = ([HEAD.split(","), [name, -50, -30]] for name in "ab")
    path = write("t.xlsx", workbook(first, later=second, notes=[["Only words"]]))
    assert jotrd.load(path, noise_dbm=-100, sheet="later").name == ("b",)
    faults = {
        path.read_bytes(): "2 sheets hold a table",
        workbook([first[0], ["a", "=-50", -30]]): "cell B2: its formula has no stored value",
        path.read_bytes()[:-50]: "not a readable xlsx",
    }
    for data, message in faults.items():
        with pytest.raises(jotrd.InputError, match=message):
            jotrd.load(write("u.xlsx", data), noise_dbm=-100)
    monkeypatch.setattr(raw, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(jotrd.InputError, match="unpacked"):
        jotrd.load(path, noise_dbm=-100)


def test_the_device_limit(monkeypatch):
    monkeypatch.setattr(device_table, "MAX_DEVICES", 3)
    with pytest.raises(jotrd.InputError, match="limit of 3 devices"):
        jotrd.load(EXAMPLES / "devices.csv", noise_dbm=-100)
