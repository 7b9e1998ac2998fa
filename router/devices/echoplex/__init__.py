"""The Echoplex Digital Pro, a looper."""
