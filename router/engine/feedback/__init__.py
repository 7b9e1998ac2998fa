"""Finds a cable from an output back to an input, and makes it harmless."""
