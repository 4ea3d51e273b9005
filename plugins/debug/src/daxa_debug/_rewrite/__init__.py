"""Rewriting SPIR-V, so that each access is checked first and leaves a trace."""
