"""JACK: one bridge process, with one client for all ports.

`driver` and `link` run in the MIDI process, and never block. `bridge`, `patchbay` and `cycle` run
in the bridge, because libjack blocks, and its callbacks would contend for the MIDI process's GIL.
"""
