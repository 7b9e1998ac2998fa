"""A rig on the DIN sockets, whose every version can be told by ear."""

LED = 22
CONFIG = "/etc/mergebox/rig.yaml"


def rig(semitones):
    return f"""\
inputs:
  keys: {{serial: /dev/ttyAMA0}}
outputs:
  rack: {{serial: /dev/ttyAMA0}}
routes:
  - {{from: keys, to: rack, transpose: {semitones}}}
gpio:
  input_leds: {{keys: {LED}}}
http: {{edit: true}}
"""


def load_as_root(pi, text):
    """An edit may not add a GPIO line."""
    if pi.shell(f"cat {CONFIG}") != text.strip():
        pi.shell(f"cat >{CONFIG} <<'END'\n{text}END\nsync; mergebox reload")


def heard_transposition(pi):
    """By how much a note is moved. It also ends."""
    pi.play("90 3C 64")
    pi.ear.until(lambda _: pi.ear.unchecked[-3::2] == b"\x90\x64")
    note = pi.ear.unchecked[-2]
    pi.play("80 3C 40")
    pi.ear.up_to(f"80 {note:02X} 40")
    return note - 0x3C
