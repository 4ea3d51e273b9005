"""Device memory, shared out from a few large blocks."""
