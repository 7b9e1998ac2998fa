"""The checks of `mergebox doctor`."""
