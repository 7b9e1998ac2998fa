"""The HTTP server: metrics, the front panel and its API."""
