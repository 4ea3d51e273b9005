"""Recorders, render passes and command lists."""
