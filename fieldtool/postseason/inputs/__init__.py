"""What a reconstruction reads: a stock's tables, RMIS files and the project's seasons."""
