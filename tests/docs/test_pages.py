"""The README and the tutorial show what the product really prints, and all links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.helpers.support import EXAMPLES, ROOT

README, TUTORIAL = ROOT / "README.md", ROOT / "docs" / "tutorial.md"
PAGES = [README, *sorted(ROOT.glob("docs/*.md"))]
FENCED = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    # Starting more workers would take longer than the work, and would not change the output.
    monkeypatch.setattr("jotrd.basics.executors.usable_cores", lambda: 1)


def blocks(page, *languages):
    return [text for language, text in FENCED.findall(page.read_text()) if language in languages]


def commands_in(block):
    """The arguments of each `jotrd` command, as the shell passes them. `make demo` is one too."""
    demo = re.search(r"^demo:.*\n\t\$\(BIN\)/(.*)", (ROOT / "Makefile").read_text(), re.M)[1]
    for line in block.replace("\\\n", " ").replace("make demo", demo).splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "jotrd":
            yield [each for word in words for each in expanded(word)]


def expanded(word):
    return sorted(Path().glob(word)) if "*" in word else [word]


def columns_of(line):
    return re.split(r" {2,}", line.strip())


def is_shortened_from(shown, printed):
    """A page may leave out columns of a line, and write `...` for any text within a column."""
    remaining = iter(columns_of(printed))
    patterns = [re.escape(column).replace(r"\.\.\.", ".*") for column in columns_of(shown)]
    return all(any(re.fullmatch(pattern, each) for each in remaining) for pattern in patterns)


def lines_not_printed(shown, printed):
    """A page may leave out lines too, but it keeps their order."""
    remaining = iter(printed.splitlines())
    lines = filter(str.strip, shown.splitlines())
    return [line for line in lines if not any(is_shortened_from(line, each) for each in remaining)]


def test_only_true_lines_count_as_printed():
    printed = "exact   0.55  3 ms  optimal: proven\njotrd   8.75  1 ms  not optimal\n"
    assert lines_not_printed("exact  0.55  optimal...\njotrd  not optimal", printed) == []
    assert lines_not_printed("exact  0.5", printed) == ["exact  0.5"]
    assert lines_not_printed("jotrd  optimal", printed) == ["jotrd  optimal"]
    assert lines_not_printed("jotrd\nexact", printed) == ["exact"]


@pytest.mark.slow
@pytest.mark.parametrize("page", [README, TUTORIAL], ids=lambda page: page.name)
def test_each_shown_output_is_what_the_commands_before_it_print(page, cli, in_a_clone):
    found = [block for block in FENCED.findall(page.read_text()) if block[0] in ("sh", "text")]
    outputs = [k for k, (language, _) in enumerate(found) if language == "text"]
    assert outputs
    for k in outputs:
        runs = [cli(*arguments) for arguments in commands_in(found[k - 1][1])]
        assert {run.status for run in runs} == {0}, runs
        assert lines_not_printed(found[k][1], runs[-1].out) == [], runs[-1].out


@pytest.mark.parametrize("page", [README, TUTORIAL], ids=lambda page: page.name)
def test_the_shown_files_are_the_examples(page):
    examples = [path.read_text() for path in EXAMPLES.iterdir() if path.suffix in (".py", ".toml")]
    shown = blocks(page, "python", "toml")
    assert shown
    assert [text for text in shown if not any(text in example for example in examples)] == []


def test_the_python_session_of_the_tutorial_is_true(in_a_clone):
    (session,), report = blocks(TUTORIAL, "pycon"), []
    examples = doctest.DocTestParser().get_doctest(session, {}, TUTORIAL.name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    assert attempted
    assert not failed, "".join(report)


def anchors_of(page):
    """The anchors that GitHub makes of a page's headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, EXAMPLES / "tour.ipynb"], ids=lambda page: page.name)
def test_every_link_and_anchor_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in anchors_of(target), f"{path}#{anchor}"
