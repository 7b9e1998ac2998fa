"""What was changed while playing, and outlasts a restart or a reload.

Each setting is kept with what the YAML said at the time. Where that has changed, the YAML wins.
"""

from dataclasses import dataclass

from router.box.setup import Setup
from router.devices.m3mix import registers


@dataclass(frozen=True, slots=True)
class Memory:
    scene: str | None = None
    yaml_scene: str | None = None
    registers: bytes = b""
    yaml_registers: bytes = b""

    @property
    def is_as_written(self) -> bool:
        return (self.scene, self.registers) == (self.yaml_scene, self.yaml_registers)


def carry_over(memory: Memory, setup: Setup) -> tuple[Memory, list[str]]:
    """The memory for this setup, and what had to give way."""
    rig, lost = setup.rig, []
    scene = memory.scene
    if (setup.names_scene and memory.yaml_scene != rig.scene) or scene not in rig.scenes:
        lost += [f"the scene {scene}"] if scene not in (memory.yaml_scene, rig.scene) else []
        scene = rig.scene
    values = written = registers.from_rig(setup.m3mix, rig) if setup.m3mix else b""
    if memory.registers and written:
        values, settings = registers.rebase(memory.registers, memory.yaml_registers, written)
        lost += [f"the M3 Mix's {setting}, as written by SysEx" for setting in settings]
    elif memory.registers != memory.yaml_registers:
        lost.append("the M3 Mix's SysEx writes")
    return Memory(scene, rig.scene, values, written), lost
