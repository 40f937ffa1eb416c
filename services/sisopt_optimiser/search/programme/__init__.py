"""The search as an integer programme, for labour by the hour or no workforce."""
