"""The roster mathematics. A digest of this package is part of every cache key."""
