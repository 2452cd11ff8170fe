"""The reports that several estimates follow."""

CHAPELL = "Chapell 2013 (Chilkat River)"
HEINL = "Heinl, Koerner and Blick 2000 (Fish Creek)"
JOHNSON = "Johnson 2013 (Unuk River)"
