# An EES M3 Mix: two inputs, Out B with both, and Out A behind a three-way switch.
#
# Move the switch with `mergebox scene in1`, `both` or `in2`, or wire one up as below.

inputs:
  keys:
    port: Keystation 49
    block: [active_sensing]           # the registers start from these
  drums:
    serial: /dev/ttyAMA0

outputs:
  lead:
    port: Blofeld
  rack:
    serial: /dev/ttyAMA0

m3mix:
  in1: keys
  in2: drums
  out_a: lead
  out_b: rack
  switch: both
  xtra:                               # Out A's own filter, while it has only one input
    channels: {2-16: 1}

gpio:                                 # each button or contact closes its line to ground
  panic_button: 17                    # hold it for 3 seconds for a super-panic
  switch: {in1: 5, both: open, in2: 6}
  input_leds: {keys: 22, drums: 23}
  output_leds: {lead: 24, rack: 25}
