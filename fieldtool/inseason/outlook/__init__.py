"""Where a season is heading: the projection, and its backtest."""
