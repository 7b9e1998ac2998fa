"""From a YAML file to a checked, immutable rig."""
