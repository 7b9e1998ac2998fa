"""Where the box is in its set, for the report and for the log."""

from collections.abc import Iterator

from router.box import setlist
from router.box.box import Box
from router.box.memory import Memory
from router.common.link import Gig


def gig_of(box: Box) -> Gig:
    memory, setup, present, clock = box.memory, box.setup, box.present, box.engine.own_clock
    songs = setup.setlists.get(memory.setlist or "", ())
    return Gig(
        box.scene,
        list(setup.rig.scenes),
        present.text,
        setlist.next_scene(memory, setup),
        memory.setlist if songs else None,
        list(setup.setlists),
        songs,
        memory.position if songs else 0,
        clock.generator.tempo if clock else None,
        bool(clock and clock.generator.is_playing),
        present.part_name,
        present.song.order,
        memory.in_song.step + 1 if present.part_name else 0,
        present.transpose(memory),
        memory.in_song.transpose,
        [
            (name, layer.volume(memory), name in memory.in_song.muted)
            for name, layer in present.layers.items()
        ],
    )


def news(before: Memory, memory: Memory) -> Iterator[str]:
    is_new_song, song = memory.scene != before.scene, memory.in_song
    if is_new_song and memory.scene:
        yield f"The scene is {memory.scene}."
    if song.part and (is_new_song or song.part != before.in_song.part):
        yield f"The part is {song.part}."
    if song.transpose != (0 if is_new_song else before.in_song.transpose):
        yield f"The live key is {song.transpose:+}."
