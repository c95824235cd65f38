import re
import shlex

import pytest

from algorithms import Beats
from docs.generate import keys_page
from reviewer.version import VERSION
from tests.manual import ROOT, examples
from widgets.shell.manual_view import anchor_of


def test_the_guides_keys_are_those_of_the_action_table():
    assert (ROOT / "docs/keys.md").read_text("utf-8") == keys_page()


def test_the_command_line_examples_run(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in examples("docs/command-line.md", "sh")[0].splitlines():
        assert command(*shlex.split(line)[1:])[0] == 0, line
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_the_example_method_flags_a_pause():
    names = {}
    exec(examples("docs/architecture.md", "python")[0], names)
    flags = names["PAUSE"].run(Beats.from_samples([0, 100, 400], 100))
    assert (flags.flagged.tolist(), flags.reason(2)) == (
        [False, False, True],
        "RR 3000 ms > 2000 ms",
    )


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "CONTRIBUTING.md",
        "CHANGELOG.md",
        *(f"docs/{p.name}" for p in ROOT.glob("docs/*.md")),
    ],
)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", (ROOT / page).read_text("utf-8")):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in map(anchor_of, headings), name


def test_the_citation_and_the_changes_name_this_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search("^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.M)[1] == VERSION
