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
    setlist: str | None = None
    yaml_setlist: str | None = None
    position: int = 0  # in the set list, from 1

    @property
    def is_as_written(self) -> bool:
        has_no_list = self.setlist is None and self.yaml_setlist is None
        return has_no_list and (self.scene, self.registers) == (
            self.yaml_scene,
            self.yaml_registers,
        )


def carry_over(memory: Memory, setup: Setup) -> tuple[Memory, list[str]]:
    """The memory for this setup, and what had to give way."""
    rig, lost = setup.rig, []
    scene, setlist, position = memory.scene, memory.setlist, memory.position
    if memory.yaml_setlist != setup.setlist or (setlist and setlist not in setup.setlists):
        if setlist not in (None, memory.yaml_setlist, setup.setlist):
            lost.append(f"the set list {setlist}")
        setlist = setup.setlist
    songs = setup.setlists.get(setlist or "", ())
    is_new_list = setlist != memory.setlist
    if (setup.names_scene and memory.yaml_scene != rig.scene) or (is_new_list and setlist):
        scene, position = rig.scene, 0
    elif scene not in rig.scenes:
        scene = songs[min(position, len(songs)) - 1] if songs and position else rig.scene
    if memory.scene not in (memory.yaml_scene, scene):
        lost.append(f"the scene {memory.scene}")
    # A list may have been edited. The song stays, at the nearest of its places.
    places = [place for place, song in enumerate(songs, 1) if song == scene]
    position = min(
        places, key=lambda place: abs(place - position), default=min(position, len(songs))
    )
    values = written = registers.from_rig(setup.m3mix, rig) if setup.m3mix else b""
    if memory.registers and written:
        values, settings = registers.rebase(memory.registers, memory.yaml_registers, written)
        lost += [f"the M3 Mix's {setting}, as written by SysEx" for setting in settings]
    elif memory.registers != memory.yaml_registers:
        lost.append("the M3 Mix's SysEx writes")
    return Memory(scene, rig.scene, values, written, setlist, setup.setlist, position), lost
