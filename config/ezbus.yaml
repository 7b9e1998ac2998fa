# An Event EZbus as a Mackie Control for a DAW. Point the DAW's control surface at the virtual ports.
# Hold Master Select to pan the selected track with the wheel, or to arm it with Record.

inputs:
  desk:
    port: EZbus MIDI 1
  daw_back:
    virtual: Mackie from DAW

outputs:
  desk_back:
    port: EZbus MIDI 1
  daw:
    virtual: Mackie to DAW

ezbus:
  - input: desk
    output: desk_back                 # its display and LEDs
    profile: mackie                   # or mmc, mixer, or a file of your own
    to: daw
    feedback: daw_back                # what the DAW answers
