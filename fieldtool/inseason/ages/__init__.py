"""What sampled fish tell of a run: its ages, sexes and sizes."""
