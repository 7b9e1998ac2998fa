"""From an input to its outputs: what each message becomes, and where it goes."""
