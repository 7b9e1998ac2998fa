"""What the config declares, for the sections that refer to it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from router.box.action import Need
from router.box.actions import ACTIONS
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import Hint, Problem, quoted, refuse
from router.config.syntax.tree import List, Node
from router.engine.assignment import LayerName
from router.engine.rig import Sound

MAX_LAYERS = 64


@dataclass
class Names:
    inputs: Collection[str]
    outputs: Collection[str]
    scenes: Collection[str] = ()
    first_programs: Mapping[str, int] = field(default_factory=dict)  # by output
    pedals: Mapping[str, frozenset[int]] = field(default_factory=dict)  # likewise
    sounds: Mapping[str, Sound] = field(default_factory=dict)
    has_own_clock: bool = False
    parts: Collection[str] = ()  # of any song
    to: tuple[str, ...] = ()  # the outputs of what is being read

    def input(self, node: Node) -> str:
        return declared(node, self.inputs, "input")

    def output(self, node: Node) -> str:
        return declared(node, self.outputs, "output")

    def scene(self, node: Node) -> str:
        return declared(node, self.scenes, "scene")

    def sound(self, node: Node) -> Sound:
        if isinstance(node, List):
            refuse(
                node.line,
                "a route plays one sound",
                "For a layer, give each sound a route of its own.",
            )
        if values.text(node) in self.outputs and values.text(node) not in self.sounds:
            refuse(
                node.line,
                f"{quoted(values.text(node))} is an output",
                "Name a sound, or write `to` in the place of `sound`.",
            )
        return self.sounds[declared(node, self.sounds, "sound")]

    def part(self, node: Node) -> str:
        if values.says(node, "next", "previous") and values.text(node) not in self.parts:
            mend = f"Write `do: {values.text(node).casefold()}_part`."
            refuse(node.line, f"there is no part called {quoted(values.text(node))}", mend)
        return declared(node, self.parts, "part")

    def layer(self, node: Node) -> LayerName:
        name = values.text(node)
        if name not in self.sounds and name.lstrip("+-").isdigit():
            return values.whole_number(node, 1, MAX_LAYERS, "the number of a sound")
        return declared(node, self.sounds, "sound")

    def sending_to(self, outputs: tuple[str, ...]) -> "Names":
        return replace(self, to=outputs)

    def first_program(self, line: int) -> int:
        firsts = {self.first_programs.get(name, 0) for name in self.to}
        if len(firsts) > 1:
            cause = f"the outputs {', '.join(self.to)} do not all have the same first_program"
            refuse(
                line, cause, "Write the program change in hex with `send`, where 00 is the first."
            )
        return max(firsts, default=0)

    def program(self, node: Node, what: str = "a program") -> int:
        """As it is on the wire."""
        first = self.first_program(node.line)
        return values.whole_number(node, first, first + 127, what) - first

    def command(self, node: Node, commands: Collection[str]) -> str:
        if values.says(node, "mute", "level") and not values.says(node, *commands):
            mend = f"Name its sound, as in `{values.text(node).casefold()}: strings`."
            refuse(node.line, f"{quoted(values.text(node))} is not something to do", mend)
        command = values.word(node, commands, "something to do")
        need = ACTIONS[command].need if command in ACTIONS else None
        if need is Need.SCENES and not self.scenes:
            refuse(node.line, f"{command} needs scenes", "Add some under `scenes:`.")
        if need is Need.CLOCK:
            self.need_own_clock(node.line, f"`do: {command}`", 120)
        return command

    def tempo(self, node: Node) -> float:
        tempo = values.tempo(node)
        self.need_own_clock(node.line, "a scene's `tempo`", tempo)
        return tempo

    def need_own_clock(self, line: int, what: str, tempo: float) -> None:
        if not self.has_own_clock:
            to = next(iter(self.outputs), "drums")
            mend = (
                f"Under `inputs:`, add `click: {{tempo: {tempo:g}}}`. Then give it a route, "
                f"such as `- {{from: click, to: {to}}}`."
            )
            refuse(line, f"{what} needs the box's own clock", mend)


def declared(node: Node, names: Collection[str], what: str) -> str:
    name = values.text(node)
    if name not in names:
        mend = f"A list needs brackets. Write [{name}]." if "," in name[:80] else Hint(name, names)
        refuse(node.line, f"there is no {what} called {quoted(name)}", mend)
    return name


def named_pairs(
    problems: Problems, node: Node, example: str, what: str, limit: int
) -> list[tuple[str, Node]]:
    """Of a table whose keys are the author's names."""
    pairs = values.pairs(node, example)
    if len(pairs) > limit:
        refuse(node.line, f"there are {len(pairs):,} {what}", f"The limit is {limit:,}.")
    found: dict[str, Node] = {}
    for key, value in pairs:
        with problems.noted():
            if (name := values.name(key)) in found:
                refuse(key.line, f"{quoted(name)} is given twice", "Rename one of them.")
            found[name] = value
    return list(found.items())


def read_ends(
    section: Section, line: int, key: str, names: Collection[str], direction: str
) -> tuple[str, ...]:
    node = section.nodes.get(key, List(line))
    # A port may be called `null`.
    items = [node] if values.says(node, *names) else values.items(node)
    if not items and section.is_sound:
        mend = f"Name an {direction}, or a list of them."
        section.problems.append(Problem(line, f"{section.where} has no `{key}`", mend))
    found = []
    for item in items:
        with section.problems.noted():
            found.append(declared(item, names, direction))
    return tuple(dict.fromkeys(found))
