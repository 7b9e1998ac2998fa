"""Keypads, as Linux's input devices."""
