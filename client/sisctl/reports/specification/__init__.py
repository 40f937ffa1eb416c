"""The requirements specification: one outline, written as Word or as Markdown."""
