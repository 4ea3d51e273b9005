"""A task graph that derives all synchronisation for Daxa."""
