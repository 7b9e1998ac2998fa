"""The MIDX-20, a USB MIDI host with pedal inputs."""
