# Programs and a light desk on one computer, with each setting spelled out.

inputs:
  daw:
    virtual: From DAW                 # a port of our own, for the DAW to connect to
  looper:
    port: sooperlooper
    driver: jack
  faders:
    port: nanoKONTROL2
    raw: true                         # its notes and controllers are buttons, not voices

outputs:
  synth:
    device: /dev/snd/midiC1D0         # any MIDI byte stream
    rate: din                         # a DIN cable lies behind it
  lights:
    virtual: To lights
    raw: true                         # a panic must not black out the stage

routes:
  - {from: [daw, looper], to: synth}
  - {from: [daw, faders], to: lights}

# These are the defaults.
merge:
  buffer: 64                          # bytes that each input may have waiting behind a SysEx
  sysex_timeout: 0.5                  # seconds that a stalled SysEx may keep others waiting
  clock_timeout: 0.5                  # seconds of silence before the clock master is replaced
  sysex_limit: 4194304                # bytes in the longest SysEx
http:
  listen: "127.0.0.1:9863"            # or `http: off`
