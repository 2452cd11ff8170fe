"""Forms: load their schemas; parse, validate and derive their values."""
