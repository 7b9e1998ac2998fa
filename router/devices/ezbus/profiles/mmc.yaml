# The transport, as MIDI Machine Control to every device.

controls:
  rewind: {mmc: rewind}
  forward: {mmc: forward}
  stop: {mmc: stop}
  play: {mmc: play}
  record: {mmc: record}
