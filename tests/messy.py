"""Mistakes to make in a copy of the demo."""


def slip_a_digit(demo):
    """A day's sockeye at the weir, typed with one zero too many."""
    (row,) = demo.rows("weir", date="2025-06-30", species="sockeye")
    demo.edit("weir", row["id"], {"count": row["count"] * 10})
