"""The driver for network MIDI. The protocol itself is in `router.midi.rtp`."""
