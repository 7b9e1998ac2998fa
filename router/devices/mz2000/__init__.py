"""The sound source of the Casio MZ-2000, a keyboard."""
