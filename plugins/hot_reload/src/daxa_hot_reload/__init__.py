"""Pipelines that follow their shader files, for Daxa."""
