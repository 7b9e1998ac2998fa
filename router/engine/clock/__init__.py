"""Whose timing an output carries."""
