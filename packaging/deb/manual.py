"""Prints the man page or bash's completion, made from the command's own parser.

It imports mergebox, so the build runs it apart, with the libraries that mergebox needs.
"""

import argparse
import re
import sys
from collections.abc import Iterator

from router import __version__
from router.cli.main import every_command, parser_of

_FILES = {
    "/etc/mergebox/rig.yaml": "The service's config.",
    "/var/lib/mergebox": "What the service remembers.",
    "/usr/share/doc/mergebox": "The manual, and examples of configs.",
}
_COMPLETION = """\
# bash completion for mergebox. Where it has no word to offer, bash offers files.
_mergebox() {{
    local word=${{COMP_WORDS[COMP_CWORD]}} words='' options='' index command=mergebox
    for ((index = 1; index < COMP_CWORD; index++)); do
        case "$command ${{COMP_WORDS[index]}}" in
            {commands}) command+=" ${{COMP_WORDS[index]}}" ;;
        esac
    done
    case $command:${{COMP_WORDS[COMP_CWORD - 1]}} in
{cases}
    esac
    [[ $word != -* ]] || words=$options
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _mergebox mergebox
"""


def _family(parser: argparse.ArgumentParser) -> Iterator[argparse.ArgumentParser]:
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _family(command)


def _name(parser: argparse.ArgumentParser) -> str:
    """Its `prog` may also name the arguments that come before it."""
    return " ".join(word for word in parser.prog.split() if re.fullmatch(r"[a-z][\w-]*", word))


def _roff(text: str) -> str:
    text = " ".join(text.split()).replace("\\", r"\e").replace("-", r"\-")
    text = re.sub(r"`([^`]+)`", r"\\fB\1\\fR", text)
    return r"\&" + re.sub(r"[^\x00-\x7f]", lambda found: rf"\[u{ord(found[0]):04X}]", text)


def _described(parser: argparse.ArgumentParser) -> Iterator[str]:
    formatter = parser._get_formatter()
    yield _roff(parser.format_usage().removeprefix("usage:"))
    for paragraph in filter(None, [*(parser.description or "").split("\n\n"), parser.epilog]):
        yield from (".PP", _roff(paragraph))
    for action in parser._actions:
        if action.help not in (None, argparse.SUPPRESS) and action.dest != "help":
            yield from (".TP", _roff(f"`{formatter._format_action_invocation(action)}`"))
            yield _roff(formatter._expand_help(action))


def man_page(parser: argparse.ArgumentParser) -> str:
    lines = [f'.TH MERGEBOX 1 "" "mergebox {__version__}"', ".ad l", ".nh"]
    lines += ".SH NAME", r"mergebox \- merge and route MIDI in real time"
    lines += ".SH SYNOPSIS", *_described(parser), ".SH COMMANDS"
    for command in list(_family(parser))[1:]:
        lines += f'.SS "{_name(command)}"', *_described(command)
    lines.append(".SH FILES")
    for file, purpose in _FILES.items():
        lines += ".TP", f".I {file}", _roff(purpose)
    return "\n".join(lines) + "\n"


def _cases(parser: argparse.ArgumentParser) -> Iterator[str]:
    """What may follow each option that takes a value, and then what may follow anything else."""
    name, words, options = _name(parser), list[str](), list[str]()
    for action in parser._actions:
        if action.help != argparse.SUPPRESS:
            choices = list(map(str, action.choices or ()))
            options += action.option_strings
            if not action.option_strings:
                words += choices
            elif action.nargs != 0:
                pattern = " | ".join(f"'{name}:{option}'" for option in action.option_strings)
                yield f"{pattern}) words='{' '.join(choices)}' ;;"
    yield f"'{name}:'*) words='{' '.join(words)}' options='{' '.join(options)}' ;;"


def completion(parser: argparse.ArgumentParser) -> str:
    family = list(_family(parser))
    return _COMPLETION.format(
        commands=" | ".join(f"'{_name(command)}'" for command in family[1:]),
        cases="\n".join(f"        {case}" for command in family for case in _cases(command)),
    )


if __name__ == "__main__":
    make = {"man": man_page, "bash": completion}[sys.argv[1]]
    print(make(parser_of(every_command())), end="")
