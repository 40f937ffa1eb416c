"""Internal: what makes a message valid. Each fault is named by the path of its field."""
