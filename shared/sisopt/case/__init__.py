"""Internal: what makes a case valid, and what its omissions mean."""
