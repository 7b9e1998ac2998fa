"""Reads the record: for the monitor, for `history`, and to tell why a note hung."""
