"""Acceleration structures and ray tracing pipelines for Daxa."""
