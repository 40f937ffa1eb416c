"""Internal: what every service process needs: serving, settings, credentials, NATS and logs."""
