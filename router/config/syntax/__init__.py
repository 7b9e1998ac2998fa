"""From a file's bytes to a tree of text, and from that text to single values."""
