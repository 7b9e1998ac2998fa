"""Every link in the docs resolves, as GitHub would follow it, and leads to every page."""

import re
import subprocess
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]

FENCED = re.compile(r"(?ms)^ *```.*?^ *```")
CODE = re.compile(r"`[^`]*`")
# An inline link or image, the definition of a reference, or an HTML attribute.
TARGET = re.compile(r'(?m)\]\(<?([^)>\s]+)|^ *\[[^\]]+\]: +(\S+)|\b(?:href|src)="([^"]+)')


def anchors(text):
    """GitHub drops a heading's punctuation, makes each space a hyphen, and numbers repeats."""
    seen = Counter()
    for heading in re.findall(r"(?m)^#{1,6} +(.*?) *$", FENCED.sub("", text)):
        shown = re.sub(r"\]\([^)]*\)", "", heading)
        anchor = re.sub(r"[^\w -]", "", shown.lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def links(page):
    """Each relative link as it is written, with its file and its anchor."""
    for found in TARGET.findall(CODE.sub("", FENCED.sub("", page.read_text()))):
        link = "".join(found)
        url = urlsplit(link)
        if not url.scheme and not url.netloc:
            file = (page.parent / unquote(url.path)).resolve() if url.path else page
            yield link, file, unquote(url.fragment)


def broken(page):
    return [
        link
        for link, file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file.read_text()))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_each_link_resolves(page):
    assert broken(page) == []


def test_the_readme_leads_to_each_page():
    reached = [README]
    for page in reached:
        reached += {file for _, file, _ in links(page) if file in PAGES and file not in reached}
    assert set(reached) == set(PAGES)


def test_each_page_that_a_tracked_file_names_exists():
    if not (ROOT / ".git").exists():
        pytest.skip("this copy is not a git checkout")
    search = ["git", "grep", "-I", "--only-matching", "-E", r"docs/[A-Za-z0-9_/-]+\.md"]
    mentions = subprocess.check_output(search, cwd=ROOT, text=True).splitlines()
    assert [line for line in mentions if not (ROOT / line.rpartition(":")[2]).exists()] == []


def test_anchors_follow_githubs_rules():
    text = "# `status --json`\n## 1. A [Pi's](pi.md) auto_connect\n```\n# no\n```\n# Up\n# Up\n"
    assert [*anchors(text)] == ["status---json", "1-a-pis-auto_connect", "up", "up-1"]


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Here\n[a](#here) [b](page.md#here) [c](https://example.org/x) `[d](code.md)`\n"
        "[two\nlines](gone.md) ![e](gone.png) [f](page.md#gone)\n[g]: away.md\n"
    )
    assert broken(page) == ["gone.md", "gone.png", "page.md#gone", "away.md"]
