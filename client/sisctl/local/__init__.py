"""The background stack that sisctl runs when no server is named."""
