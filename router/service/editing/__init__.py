"""Changes the config file for the panel."""
