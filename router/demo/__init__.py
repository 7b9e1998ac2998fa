"""The demo: the real daemon between built-in players, on pseudo-terminals."""
