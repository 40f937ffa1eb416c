"""Exact merge and NSGA-II: the searches for rostered crews, whose cost is not a sum."""
