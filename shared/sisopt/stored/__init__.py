"""Internal: the formats of stored records."""
