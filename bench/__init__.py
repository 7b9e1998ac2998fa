"""Benchmarks. docs/reference/performance.md has their method and the current figures."""
