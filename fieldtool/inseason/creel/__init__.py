"""Sport catch and effort from a creel survey, and the periods that it samples."""
