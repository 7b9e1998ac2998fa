# A short set, for two keyboards and three synths. One footswitch steps through it,
# part by part.
#
# `mergebox check gig.yaml` prints each song in words. Middle C is C4.

inputs:
  keys: {port: Keystation 88}
  top: {port: Keystep}
  pedals: {port: FCB1010}
  faders: {port: nanoKONTROL2}
  click: {tempo: 120}                        # the box's own clock, for the synths' delays

outputs:
  jv: {port: UM-ONE, first_program: 1}       # its display counts the programs from 1
  blofeld: {port: Blofeld, first_program: 1}
  minitaur: {port: Minitaur}

sounds:
  piano: {to: jv, channel: 1, bank: [81, 0], program: 1, volume: 110}
  rhodes: {to: jv, channel: 1, bank: [81, 0], program: 13, volume: 100}
  brass: {to: jv, channel: 2, bank: [81, 1], program: 96}
  pad: {to: blofeld, bank: [0, 2], program: 17, volume: 80}
  lead: {to: blofeld, bank: [0, 0], program: 42, set: {74: 90}}
  sub: {to: minitaur, program: 12}

routes:
  - {from: click, to: [jv, blofeld]}

scenes:
  opener:
    tempo: 104
    text: Two bars of drums, then in
    routes:
      - {from: keys, sound: sub, notes: A0-B2, transpose: -12, controllers: {64: []}}
      - {from: keys, sound: rhodes, notes: C3-C8}
      - {from: top, sound: brass}
  ballad:
    tempo: 68
    transpose: -2                            # a tone down, for the singer
    routes:                                  # in every part
      - {from: keys, sound: piano}
    parts:
      verse: {text: Piano alone}
      chorus:
        - {from: top, sound: pad, velocity: 70}
      outro:
        text: One finger holds the pad
        routes:
          - {from: top, sound: pad, volume: 60, chord: [0, 4, 7], latch: true}
    order: [verse, chorus, verse, chorus, outro]
  "funk #2":                                 # a name with # in it needs quotes
    routes:
      - {from: keys, sound: rhodes}
      - from: top
        sound: lead
        pick_up: [74]                        # the filter knob waits until it meets 90
        convert: [{when: channel_pressure, control_change: 1, range: 0-90}]   # press for vibrato
  encore:
    - {from: [keys, top], sound: piano}

setlists:
  friday: [opener, ballad, "funk #2", encore]
  short: [{song: opener, transpose: -1}, "funk #2"]
setlist: friday

controls:
  - {input: pedals, control_change: 80, do: next_part}
  - {input: pedals, control_change: 81, do: previous_part}
  - {input: pedals, control_change: 82, do: resend}
  - {input: pedals, control_change: 83, do: tap}
  - {input: pedals, control_change: 84, do: panic}
  - {input: faders, control_change: 0, level: 1}         # the first sound that is played now
  - {input: faders, control_change: 1, level: pad}
  - {input: faders, control_change: 49, mute: pad}
  - {input: faders, control_change: 58, do: transpose_down}
  - {input: faders, control_change: 59, do: transpose_up}
