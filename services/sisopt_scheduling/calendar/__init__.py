"""Work in hours: start weeks for a design's tests, and the own and hired crews that do them."""
