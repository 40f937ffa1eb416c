"""What the services and the client share. Public: `sisopt.client` and `sisopt.v1`."""
