"""Each estimate, declared once: what computes it, what it reads, and how every front end shows it."""
