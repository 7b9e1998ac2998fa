"""The MIDI 1.0 wire format."""
