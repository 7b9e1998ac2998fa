# Two players, one synth: what a merge box does.
#
# `mergebox ports` lists the names on your machine. A unique part of a name is enough.

inputs:
  keys:
    port: Keystation 49
  sequencer:
    port: BeatStep

outputs:
  synth:
    port: Blofeld

routes:
  - from: [keys, sequencer]
    to: synth
