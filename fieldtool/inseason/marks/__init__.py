"""Mark-recapture: one reading of the logs, and the estimates and tests made from it."""
