"""The links of the chain, from escapement to next season's forecast."""
