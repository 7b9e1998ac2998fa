# The sounds that are played now, one on each strip, with the parts, the songs and the key.

banks: 2

controls:
  fader_1-8: {level: 1-16}
  v_button_1-8: {mute: 1-16}
  mute: {mute: 1-16}
  rewind: {do: previous_part}
  forward: {do: next_part}
  footswitch: {do: next_part}
  stop: {do: previous_scene}
  play: {do: next_scene}
  master_select: {do: shift}

shifted:
  rewind: {do: transpose_down}
  forward: {do: transpose_up}
  stop: {do: transpose_reset}
  play: {do: resend}
  record: {do: panic}
