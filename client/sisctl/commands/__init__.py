"""Internal: the commands. They import lazily, so that `sisctl --help` is quick."""
