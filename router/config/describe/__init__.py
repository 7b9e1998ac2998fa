"""What `mergebox check` says of a config that is sound."""
