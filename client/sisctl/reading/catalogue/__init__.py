"""Device catalogues from CSV files and xlsx workbooks. Only the client ever opens them."""
