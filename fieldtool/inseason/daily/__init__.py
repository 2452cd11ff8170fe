"""Estimates from logs that count fish day by day. All read them through `fieldtool.days`."""
