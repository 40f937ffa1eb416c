"""Which design to take, and what follows from it. docs/results.md gives the rules."""
