"""Buffers, images and samplers: their ids, and the bindless table that holds them."""
