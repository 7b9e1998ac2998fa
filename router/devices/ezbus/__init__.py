"""The Event EZbus. docs/ezbus.md lists where its manual had to be interpreted."""
