"""How large a case may be. Each limit lies far above real use and is stated in the docs."""

from sisopt.model.units import HOURS_PER_WEEK, HOURS_PER_YEAR

CASE_FORMAT = 1

MAX_CASE_BYTES = 2 * 2**20
"""Of the serialised message, so that a request around it stays under gRPC's 4 MiB."""
MAX_NAME_LENGTH = 200
MAX_TEXT_LENGTH = 1000
"""Of one entry in the requirements specification."""
MAX_FREE_FIELDS = 50
MAX_TAGS = 100

MAX_DEVICES = 5000
MAX_SUBSYSTEMS = 5000
MAX_FUNCTIONS = 2000
MAX_SEPARATIONS = 50
MAX_DESIGNS = 200
MAX_CHANNELS = 16
MAX_PARTS = 50
"""Plain devices in one assembly."""
MAX_NESTING = 8
"""Levels of assemblies in assemblies, and of votes and series in a function."""
MAX_SUBSYSTEMS_IN_A_VOTE = 32
MAX_TEST_INTERVALS = 1000
MAX_STOP_PATTERNS = 2000
"""Pairs of a shared interval and a shortest parallel one. Each is a programme of its own."""
MAX_OWN_INTERVALS = 120
"""Distinct intervals that subsystems choose from, each for itself."""
MAX_SEARCH_OPTIONS = 5_000_000
"""Ways to build and test one subsystem, summed over the subsystems and test intervals."""

MIN_TEST_INTERVAL_HOURS = HOURS_PER_WEEK
MAX_TEST_INTERVAL_HOURS = 25 * HOURS_PER_YEAR
MAX_LIFECYCLE_HOURS = 100 * HOURS_PER_YEAR
"""Also bounds mission times and overhaul intervals."""
MAX_TASK_HOURS = HOURS_PER_YEAR
"""Of one repair, test or plant stop."""
MAX_TESTS_PER_CYCLE = 6000
"""Proof and partial tests of one channel in a test interval, or in a mission if tests miss some."""

MAX_RATE_PER_HOUR = 1.0
MAX_DEMANDS_PER_HOUR = 3600.0
MAX_MONEY = 1e15
MAX_FACTOR = 1000.0

MAX_CREWS = 500
"""On site in one week."""
MAX_CREW_SIZE = 24
MAX_CREW_HOURS = HOURS_PER_WEEK
"""Of work that one crew delivers in a week."""
MAX_SCHEDULES = 10
MAX_TRIP_LENGTHS = 20

MAX_CONFIDENCE = 0.999
MAX_ERROR_FACTOR = 100.0
MAX_PRIOR_STRENGTH = 1e6
MAX_SERVICE_HOURS = 1e13
