"""What came in, went out, waited and was dropped: how it is written down, and read back."""
