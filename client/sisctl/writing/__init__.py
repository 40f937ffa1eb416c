"""Internal: a case written out again, as a workbook, YAML or JSON."""
