"""Small simulated seasons of one purpose each, and the mishaps that befall real ones."""
