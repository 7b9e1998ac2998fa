"""The man page and the completion follow the parser."""

import subprocess

import pytest
from deb.manual import completion, man_page

from router.cli.main import every_command, parser_of


@pytest.fixture(scope="module")
def parser():
    return parser_of(every_command())


def test_the_man_page_has_each_command_and_its_options(parser):
    page = man_page(parser)
    assert [name for name in every_command() if f'\n.SS "mergebox {name}"\n' not in page] == []
    assert r"\fB\-\-fallback\fR" in page
    assert page.isascii()


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("mergebox pan", ["panic", "panel"]),
        ("mergebox --v", ["--version"]),
        ("mergebox status --j", ["--json"]),
        ("mergebox run rig.yaml --fa", ["--fallback"]),
        ("mergebox status --socket ", []),
        ("mergebox check ", []),
        ("mergebox ezbus bac", ["backup"]),
    ],
)
def test_bash_completes(parser, line, offered):
    ask = 'COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _mergebox; echo "${COMPREPLY[@]}"'
    command = ["bash", "-c", completion(parser) + ask, "bash", *line.split(" ")]
    assert subprocess.check_output(command, text=True).split() == offered
