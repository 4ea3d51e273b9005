"""Enums and plain descriptions, which belong to no device."""
