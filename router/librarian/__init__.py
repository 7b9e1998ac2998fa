"""The commands' side of talking to devices: lines, files and backups."""
