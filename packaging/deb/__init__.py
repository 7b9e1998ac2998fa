"""Builds the Debian package. `make deb` runs it."""
