import pytest

import jotrd
from jotrd.comparisons.problems.offloading.paper import PAPER
from jotrd.comparisons.validation.bulk.shrinking import shrink
from jotrd.formulations.offloading.scenarios.input_warnings import forget
from tests.helpers.support import KINK

GOOD = {"bs_gain": [1e-9, 2e-10], "worst_d2d_gain": 1e-6, "noise_dbm": -100}


@pytest.fixture(autouse=True)
def _afresh():
    forget()


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"bs_gain_db": [88, 97]}, "devices.bs_gain_db is above 0 dB"),
        ({"bs_gain_db": [-88, 97]}, "devices.bs_gain_db is above 0 dB"),
        ({"bs_gain": [88, 97]}, "devices.bs_gain is above 1"),
        ({"d2d_gain_db": [[0, 60], [60, 0]]}, "devices.d2d_gain_db is above 0 dB"),
        ({"bs_gain_db": 88, "worst_d2d_gain_db": 60}, "bs_gain_db and devices.worst_d2d_gain_db"),
        ({"noise_dbm": 100}, "noise_dbm is 100, which is 1e+07 W; did you mean -100?"),
        ({"noise_w": 100}, "noise_w is 100 W"),
    ],
)
def test_a_lost_sign_gets_one_warning(caplog, changes, says):
    good = jotrd.Scenario(**GOOD)
    odd = [good.replace(**changes) for _ in range(3)]
    shrink(PAPER, odd[0].replace(weight=3), "", lambda *_: True)
    (message,) = caplog.messages
    assert says in message


def test_normalised_channels_and_drawn_gains_are_left_in_peace(caplog):
    jotrd.Scenario(bs_gain_db=[20, 30], worst_d2d_gain=5e3, noise_w=1).replace(bs_gain=[90, 80])
    jotrd.Scenario(bs_gain_db=[20, 30], worst_d2d_gain_db=40, noise_dbm=30)
    assert jotrd.draw(5, radius_m=0.1).worst_d2d_gain.max() > 100
    assert caplog.messages == []


def test_a_file_is_named(cli, write):
    write("loss.toml", "noise_dbm = -100\n[devices]\nbs_gain_db = [88, 97]\nworst_d2d_gain = 1e-6")
    done = cli("solve", "loss.toml")
    assert done.status == 0
    assert done.err.startswith("loss.toml: devices.bs_gain_db is above 0 dB.")
    assert len(done.err.splitlines()) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "command", [["solve", KINK], ["draw"], ["compare", "--random", 5, "--solver", "bs-only"]]
)
def test_a_flag_gets_one_warning_in_each_command(cli, command):
    for _ in range(2):
        assert cli(*command, "--noise-dbm", 100).err.count("noise_dbm is 100") == 1


@pytest.mark.slow
def test_a_study_says_it_once(cli, write):
    write(
        "study.toml",
        'draws = 3\nsolvers = ["exact"]\n[sweep]\ndevices = [2, 3]\nnoise_dbm = [40, 50]',
    )
    done = cli("study", "study.toml", "--out", "out")
    assert (done.status, done.err.count("noise_dbm is")) == (0, 1)
