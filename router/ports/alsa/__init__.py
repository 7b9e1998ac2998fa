"""The driver for `port` and `virtual` on the ALSA sequencer: one client, read on the loop."""
