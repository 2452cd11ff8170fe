"""How much of each day a count observed, for any form whose schema declares a `daily_count`. No I/O."""
