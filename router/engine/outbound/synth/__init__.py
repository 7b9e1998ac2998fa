"""What the synth at an output is known to have: its notes, its selections and its values."""
