"""The service process: all that may take time, kept away from the MIDI path."""
