"""Mends for slips whose plain error would mislead: YAML has taken the text for something else."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

from router.config.keys import ROWS
from router.config.syntax.problems import Problem
from router.config.syntax.tree import List, Map, Node, Text

_QUOTED = re.compile(r""""[^"]*"|(?<!\w)'[^']*'""")
_HASH_IN_A_NAME = re.compile(
    r"(?:^ *+(?:- ++)?|[\[{,:] ++|\[)((?:[^\[\]{},:#]* )?#[^\s#][^\[\]{},:]*)"
)
_ABOUT_A_NAME = re.compile(
    r"not YAML|there is no \w+( list)? called|stands where|is already given|not a key"
)
_HAS_DECIMALS = re.compile(
    "|".join(row.name for row in ROWS if row.reader.has_decimals) + r"|\w+_timeout"  # if misspelt
)


def for_unknown_key(
    key: Text,
    node: Node,
    before: tuple[Text, Node] | None,
    known: Collection[str],
) -> str | None:
    """`before` is the key ahead of it, with its value."""
    if "inputs" in known and (anchor := _first_anchor(node)):
        return (
            f"An anchor needs no key of its own. Put `&{anchor}` before the value where that is "
            f"first used, and `*{anchor}` at the other places."
        )
    if key.text.casefold() == "songs" and "scenes" in known:
        return "Each song is a scene. Write `scenes`."
    if key.text.casefold() == "channel" and "from" in known:
        return for_a_lone_channel(node, on_route=True)
    if key.text.casefold() == "transpose" and "control_change" in known and "input" in known:
        return "Write `do: transpose_up` or `do: transpose_down`."
    has_no_value = isinstance(node, Text) and not node.text
    if (
        has_no_value
        and key.text.casefold() not in known
        and before
        and isinstance(first := before[1], Text)
        and first.text
        and first.line == key.line
        and ":" not in key.text
    ):
        if (
            _HAS_DECIMALS.fullmatch(before[0].text.casefold())
            and (first.text + key.text[:1]).isdigit()
        ):
            return f"A decimal needs a point. Write `{before[0].text}: {first.text}.{key.text}`."
        return f"A list needs brackets. Write `{before[0].text}: [{first.text}, {key.text}]`."
    return None


def for_a_lone_channel(node: Node, *, on_route: bool) -> str:
    channel = node.text if isinstance(node, Text) and node.text.isdigit() else 2
    sound = f", or give the route a `sound` that has `channel: {channel}`" if on_route else ""
    return (
        f"To send everything to channel {channel}, write `channels: {{all: {channel}}}`{sound}. To "
        f"pass only its notes, write `only: {{note: {channel}}}`."
    )


def with_hash_signs_named(problems: list[Problem], text: str) -> list[Problem]:
    """After a space, # begins a comment. So `Song #2` is only `Song`, and its line ends there."""
    lines = _QUOTED.sub("", text).split("\n")

    @cache
    def name_on(number: int) -> str | None:
        line = lines[number - 1] if number <= len(lines) else ""
        found = _HASH_IN_A_NAME.search(line)
        return found[1].strip() if found and _is_a_name(line, found) else None

    def mended(problem: Problem) -> Problem:
        if problem.file or not (problem.line and _ABOUT_A_NAME.search(problem.cause)):
            return problem
        reach = 1 if "called" in problem.cause else 3  # the damage may show a line or two later
        for number in range(problem.line, max(problem.line - reach, 0), -1):
            if name := name_on(number):
                mend = (
                    f'On line {number}, # begins a comment. Put the name in quotes: "{name:.64}".'
                )
                return replace(problem, advice=mend)
        return problem

    return list(map(mended, problems))


def _is_a_name(line: str, found: re.Match[str]) -> bool:
    """And no comment that merely lacks its space."""
    if line.lstrip().startswith("text:"):
        return False
    is_key = line[found.end() :].startswith(":") and not found[1].startswith("#")
    return found.start(1) <= line.index("#") and (is_key or bool(re.search(r"#\d", found[1])))


def _first_anchor(node: Node) -> str | None:
    if node.anchor:
        return node.anchor
    inside = (
        node.items
        if isinstance(node, List)
        else [v for _, v in node.pairs]
        if isinstance(node, Map)
        else []
    )
    return next(filter(None, map(_first_anchor, inside)), None)
