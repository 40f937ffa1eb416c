"""From a front of designs to advice, as plain data that terminals and reports show alike."""
