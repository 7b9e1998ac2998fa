"""What the two processes have in common: what they say to each other, and what they store."""
