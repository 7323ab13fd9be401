import pytest

import jotrd
from jotrd import InputError
from jotrd.basics.documents import read_document
from tests.helpers.support import KINK

HUGE = 10**400
DOTTED = ".".join(["a"] * 40_000)


@pytest.mark.parametrize(
    "line",
    [f"{DOTTED} = 1", f"[{DOTTED}]", f"x = {{ {DOTTED} = 1 }}", '"a#" . ' * 40_000 + "'b' = 1"],
    ids=["key", "table", "inline", "quoted"],
)
def test_a_key_of_endless_parts_is_refused_unparsed(write, monkeypatch, line):
    monkeypatch.delattr("tomllib.loads")
    with pytest.raises(InputError, match="line 2: a key has over 32 dotted parts"):
        read_document(write("deep.toml", f"note = 'it\"s' # it's\n{line}"), 1)


def test_dots_in_text_are_no_key(write):
    dots = DOTTED[:199]
    text = f'# {dots}\na = \'{dots}\'\nb = """\n\\"""{dots}"""\nc = \'\'\'\n{dots}\'\'\''
    assert read_document(write("dots.toml", text), 1) == {"a": dots, "b": f'"""{dots}', "c": dots}


@pytest.mark.parametrize(
    ("name", "text", "says"),
    [
        ("a.toml", f"[devices]\nweight = [1, {HUGE}]", "devices.weight, item 2: 1.00e+400 is too"),
        ("a.toml", f"format = {HUGE}", "format: 1.00e+400 is too large"),
        ("a.toml", f"noise_w = 0x{'f' * 5000}", "noise_w: 3.98e+6020 is too large"),
        ("a.toml", f"\nnoise_w = {'9' * 5000}", "line 2: the number is too large"),
        ("a.json", f'{{"noise_w": -{"9" * 5000}}}', "line 1: the number is too large"),
    ],
    ids=range(5),
)
def test_a_huge_integer_in_a_document(refused, write, name, text, says):
    assert says in refused("solve", write(name, text))


@pytest.mark.parametrize("huge", [HUGE, -(10**5000)], ids=["400 digits", "5000 digits"])
@pytest.mark.parametrize("key", ["count", "seed", "start", "radius_m", "deadline_s", "weight"])
def test_a_huge_integer_as_an_argument(key, huge):
    with pytest.raises(InputError, match=rf"{key}.{{,60}}1\.00e\+\d+"):
        jotrd.draw(**{key: huge})


def test_a_large_integer_that_a_double_holds_is_a_number():
    assert jotrd.load(KINK, deadline_s=10**30).deadline_s == 1e30
