"""Sets a box up from `mergebox.txt` on its boot drive. It runs as root, at each boot."""
