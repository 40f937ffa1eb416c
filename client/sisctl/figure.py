"""The figures that a front is sorted and filtered by. Free of imports, as the help needs it."""

import enum


class Figure(enum.StrEnum):
    COST = "cost"
    PFD = "pfd"
    LOSS = "loss"
    DOWNTIME = "downtime"
    TRIPS = "trips"
    STAFF = "staff"
