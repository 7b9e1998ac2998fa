# Volume, pan, mute and solo for 16 MIDI channels. Next and Previous change the bank of eight.
# A Select button chooses the channel on which the wheel, Mute and Solo act.

banks: 2

controls:
  fader_1-8: {control_change: 7, channel: 1-16}
  wheel: {control_change: 10, channel: 1-16, start: 64}
  mute: {do: mute}
  solo: {do: solo}

# Expression silences a channel, and leaves its volume as it is.
gate: {control_change: 11, channel: 1-16}
