# One keyboard, three sounds, and a pedalboard that steps through the set.
#
# Notes that are held across a change end where they began. Middle C is C4.

inputs:
  keys:
    port: Keystation 88
  pedals:
    port: FCB1010

outputs:
  piano:
    port: Nord Piano
  bass:
    port: Minitaur
  pad:
    port: Blofeld

scenes:
  ballad:
    - {from: keys, to: piano}
    - {from: keys, to: pad, velocity: 70}                # a pad that does not follow the touch
  funk:
    - from: keys
      to: bass
      notes: A0-B2
      transpose: -12
      controllers: {64: []}                              # no sustain on the bass
    - {from: keys, to: piano, notes: C3-C8, velocity: soft}
  solo:
    - {from: keys, to: piano, velocity: 1-99}
    - {from: keys, to: pad, velocity: 100-127, controllers: {1: 74}}   # dig in for the lead

scene: ballad

controls:
  - {input: pedals, program_change: all, do: scene_by_number}   # program 0 is ballad
  - {input: pedals, control_change: 80, do: next_scene}
  - {input: pedals, control_change: 81, send: FA, to: pad}      # Start
  - {input: keys, note: C8, do: panic}
