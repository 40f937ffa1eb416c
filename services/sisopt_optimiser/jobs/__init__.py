"""Durable jobs: how they are stored, queued, run and announced."""
