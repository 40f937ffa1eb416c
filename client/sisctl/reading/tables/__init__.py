"""The one reader of tables: `source.read_tables` opens a file, `records.read_records` reads it."""
