"""Layouts and bind groups for Daxa."""
