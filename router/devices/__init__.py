"""What each device says and understands: codecs and state machines, with no I/O."""
