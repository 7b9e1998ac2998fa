"""The drivers that connect the rig to real ports, one a file."""
