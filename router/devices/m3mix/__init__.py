"""The EES M3 Mix merge box. docs/playing/m3mix.md lists where its manual had to be interpreted."""
