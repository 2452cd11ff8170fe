"""From a season's records to estimates, each with its method, inputs and warnings."""
