"""At one output: whose turn it is, who holds what, and how fast the bytes may leave."""
