"""The whole box, still with no I/O: the engine, and the scenes, controls and devices around it."""
