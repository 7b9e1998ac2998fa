"""Reads `gpio`: the panic button, the switch and the LEDs."""

from collections import Counter
from collections.abc import Callable

from router.box.setup import Gpio, Setup
from router.config import keys
from router.config.keys.controls import LINE, GpioKeys
from router.config.sections.names import Names
from router.config.sections.section import Problems, Section
from router.config.syntax import values
from router.config.syntax.problems import refuse
from router.config.syntax.tree import Node


def read_gpio(problems: Problems, node: Node, names: Names) -> Gpio:
    gpio = Section(problems, node, keys.GPIO, "gpio", "gpio: {panic_button: 17}")

    def leds(key: str, name: Callable[[Node], str]) -> dict[str, int]:
        def read(node: Node) -> dict[str, int]:
            return {name(port): LINE.read(line) for port, line in values.pairs(node, "keys: 22")}

        return gpio.get(key, read, {})

    return Gpio(
        gpio.read(GpioKeys.chip),
        gpio.read(GpioKeys.panic_button),
        gpio.get("switch", lambda node: _switch(node, names), {}),
        leds("input_leds", names.input),
        leds("output_leds", names.output),
    )


def check_lines(setup: Setup, line: int) -> None:
    gpio = setup.gpio
    bound = [n for c in setup.controls if c.trigger.kind == "gpio" for n in c.trigger.numbers]
    uses = Counter([gpio.panic_button, *gpio.switch.values(), *bound, *setup.leds])
    for number, count in uses.items():
        if number is not None and count > 1:
            refuse(line, f"GPIO line {number} is used {count} times", "Give each its own.")


def _switch(node: Node, names: Names) -> dict[str, int | None]:
    switch = {
        names.scene(scene): None if values.says(line, "open") else LINE.read(line)
        for scene, line in values.pairs(node, "switch: {in1: 5, both: open, in2: 6}")
    }
    if list(switch.values()).count(None) > 1:
        refuse(node.line, "only one position can be `open`", "Give the others a line.")
    return switch
