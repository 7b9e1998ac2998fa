# Restore this with `mergebox midx20 restore`.
device: midx20
format: 1
firmware: "1.0"
# A switch sends its press and release. The unit does not make them from mode and number.
merge: true
mode: both_ways_controller
lower_mustang_channel: 3
upper_mustang_channel: 1
ctrl1:
  expression:
    channel: 1
    controller: 0
  tip:
    latching: false
    invert: false
    repeat: false
    mode: latched_controller
    number: 0
    press: none
    release: none
  ring:
    latching: false
    invert: false
    repeat: false
    mode: latched_controller
    number: 0
    press: none
    release: none
ctrl2:
  expression:
    channel: 16
    controller: 11
  tip:
    latching: false
    invert: false
    repeat: false
    mode: latched_controller
    number: 0
    press: none
    release: none
  ring:
    latching: false
    invert: false
    repeat: true
    mode: next_program
    number: 105
    press: B0 50 7F
    release: C0 05
# All that was read. The settings above are written over it, and the rest is kept.
eeprom: "F201030200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000F0001010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000010401000503B0507F00000000000000000000000000000000000000000002C0050000000000000000000000000000000000000000000042FFFFFFFFFFFFFFFFFFFFFFFFFFFF"
