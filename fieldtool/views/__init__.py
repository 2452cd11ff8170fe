"""Tables, charts and figures in words, for the screen and the report alike."""
