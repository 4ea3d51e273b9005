"""Pipelines and their descriptor set layouts, checked against the device."""
