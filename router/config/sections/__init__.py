"""One reader for each part of a config, and what those readers share."""
