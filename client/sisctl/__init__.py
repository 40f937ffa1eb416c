"""The `sisctl` command."""
