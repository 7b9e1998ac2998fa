"""The MIDI process: the loop, the engine, the ports and nothing else."""
