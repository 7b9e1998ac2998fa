# Masks and channel maps, on a Raspberry Pi with DIN sockets on its UART.
#
# A message meets its input's filter, then the route's, then the output's.
# At each place `block` comes first, then `channels`.

inputs:
  keys:
    port: Keystation 49
    block: [active_sensing]           # these kinds, on all channels
    channels: {1: [1, 2], 10: []}     # 1 plays 1 and 2; 10 is dropped; the others pass
  drums:
    serial: /dev/ttyAMA0
    block:
      program_change: [1, 10]         # this kind, on these channels
      mtc: all

outputs:
  synth:
    port: Blofeld
  rack:
    serial: /dev/ttyAMA0              # the same UART, the other way
    clock: drums                      # only the drum machine's timing, never AutoClock
    running_status: true              # up to a third fewer bytes on the slow wire

routes:
  - from: [keys, drums]
    to: synth
  - from: [keys, drums]
    to: rack
    block: [sysex]                    # the rack's memory stays as it is
    channels: {9-16: []}
