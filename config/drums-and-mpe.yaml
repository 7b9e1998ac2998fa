# Drum pads, an MPE controller, endless knobs, and a pedal that starts the band.

inputs:
  pads:
    port: Octapad
    release_after: 50ms         # it sends no note-off
    sensing_timeout: 1          # its Active Sensing is slow
  seaboard:
    port: Seaboard
    mpe: true                   # a held note keeps its expression when the scene changes
  knobs:
    port: X-TOUCH MINI
    relative: [16-23]           # no step of these is given up
  sequencer:
    port: BeatStep
    only: [clock]
  pedal:
    port: FCB1010
    only: [transport]           # it starts and stops the band, to the sequencer's clock

outputs:
  drums: {port: TR-8S}
  lead: {port: Hydrasynth}
  strings: {port: Blofeld}
  leds:
    port: X-TOUCH MINI
    note_off: zero_velocity     # its lights go out only for this form

routes:
  - {from: pads, to: drums}
  - {from: pads, to: leds, only: [note]}
  - {from: [sequencer, pedal], to: [drums, lead]}

scenes:
  verse: [{from: [seaboard, knobs], to: strings}]
  solo: [{from: [seaboard, knobs], to: lead}]
