"""The merge rules, as a state machine that does no I/O and reads no clock."""
