# Mackie Control. The DAW keeps the banks, and Mute and Solo act on the selected track.

protocol: mackie

controls:
  fader_1-8: {pitch_bend: value, channel: 1-8}
  master_fader: {pitch_bend: value, channel: 9}
  solo: {note: 8-15}
  mute: {note: 16-23}
  select_1-8: {note: 24-31}
  v_button_1-8: {note: 32-39}
  previous: {note: 46}
  next: {note: 47}
  rewind: {note: 91}
  forward: {note: 92}
  stop: {note: 93}
  play: {note: 94}
  record: {note: 95}
  wheel: {control_change: 60, relative: sign_bit}
  footswitch: {note: 95}
  master_select: {do: shift}

# While Master Select is held: the selected track's V-Pot, and its record arm.
shifted:
  wheel: {control_change: 16-23, relative: sign_bit}
  record: {note: 0-7}
