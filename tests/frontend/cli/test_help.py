import re

import pytest
import typer.main

from jotrd.frontend.cli import app

COMMANDS = typer.main.get_command(app).commands


def test_no_summary_is_cut_off(cli):
    listing = cli("--help").out.partition("Commands:")[2]
    summaries = dict(re.findall(r"^  (\S+) +(.*(?:\n   .*)*)", listing, re.MULTILINE))
    assert list(summaries) == list(COMMANDS)
    for name, summary in summaries.items():
        assert re.search(r"[^.]\.$", summary)
        assert "".join(COMMANDS[name].help.split()).startswith("".join(summary.split()))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_has_plain_words_and_the_settings_apart(cli, name):
    done = cli(name, "--help")
    assert done.status == 0
    assert not re.search(r"<(list|int|float|str|path)|RANGE|x[<>]=|\{\w+\}|\u2011|\w-\n", done.out)
    own, _, settings = done.out.partition("\nScenario settings:\n")
    for parameter in COMMANDS[name].params:
        if parameter.param_type_name == "option" and not parameter.hidden:
            assert re.search(rf"^  (-\w, )?{parameter.opts[0]}\b", done.out, re.MULTILINE)
        if parameter.name == "bandwidth_hz":
            assert "  --bandwidth-hz NUMBER" in settings
            assert "  --bandwidth-hz" not in own
            assert "--help" in own
