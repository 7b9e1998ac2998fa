"""The Event EZbus. docs/playing/ezbus.md lists where its manual had to be interpreted."""
