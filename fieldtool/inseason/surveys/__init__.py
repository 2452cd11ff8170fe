"""Spawners from counts made on foot or from the air."""
