"""The manual's examples run as written and print what it shows, and its links lead somewhere.

Each page runs in a folder of its own, from top to bottom. In a `console` block, the lines under a
`$ ` command are its whole standard output; so is an `output` block that follows a `python` block.
Where a page shows no output, the example only has to succeed. A line of just `...` stands for any
number of lines, and `...` within a line for any text on that line.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from rcsp_sat import __version__
from tests.support import ROOT

README = ROOT / "README.md"
PAGES = [README, ROOT / "instances/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(console|python)\n(.*?)^```\n*(?:^```output\n(.*?)^```)?", re.M | re.S)


def examples(text):
    """Each example's arguments to Python, with the output that is shown for it."""
    for language, body, output in BLOCK.findall(text):
        if language == "python":
            yield ["-c", body], output
            continue
        for entry in re.split(r"^\$ ", body.replace("\\\n", ""), flags=re.M)[1:]:
            command, _, shown = entry.partition("\n")
            known = re.fullmatch(r"(?:rcsp-sat|python3 run\.py) (.*)", command)
            assert known, f"cannot run {command}"
            yield ["-m", "rcsp_sat", *shlex.split(known[1])], shown


def matches(shown, printed):
    pattern = "".join(
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + "\n"
        for line in shown.splitlines()
    )
    return re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in printed.splitlines()))


def run_examples(text, folder):
    environment = os.environ | {"COLUMNS": "80", "PYTHONUTF8": "1"}
    for arguments, shown in examples(text):
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            timeout=180,
        )
        assert done.returncode == 0, f"{arguments}\n{done.stderr}"
        assert not shown or matches(shown, done.stdout), f"{arguments} printed:\n{done.stdout}"


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name
)
def test_examples_print_what_the_page_shows(page, tmp_path, compiled):
    for folder in ("instances", "encodings", "examples", "studies", "tools"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    run_examples(page.read_text("utf-8"), tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "```console\n$ rcsp-sat --version\nsomething else\n```\n",
        "```python\nprint(4)\n```\n\n```output\n5\n```\n",
    ],
)
def test_a_page_with_wrong_output_fails(text, tmp_path):
    with pytest.raises(AssertionError, match="printed"):
        run_examples(text, tmp_path)


def test_only_dots_stand_for_other_output():
    printed = "shift\nvalue = 4 (0.8 s)  \nend\n"
    for right in ("shift\nvalue = 4 (0.8 s)\nend", "...\nvalue = 4 (... s)\n...\nend\n..."):
        assert matches(right, printed)
    for wrong in ("...\nvalue = 5 ...\n...", "shift\nend", "...\nshift", "shift...end", "end\n..."):
        assert not matches(wrong, printed)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings]


def test_the_readme_lists_every_page():
    index = README.read_text("utf-8")
    assert [page for page in PAGES if f"]({name(page)})" not in index] == [README]


def test_the_citation_has_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
