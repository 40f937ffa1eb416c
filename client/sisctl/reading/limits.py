"""How large the files behind a case may be. `sisopt.validation.limits` bounds the case itself."""

MAX_FILE_BYTES = 8 * 2**20
MAX_NESTING = 20
MAX_VALUES = 600_000
"""Keys and values in a case file, with every alias written out."""
MAX_VALUE_LENGTH = 1000

MAX_UNPACKED_WORKBOOK_BYTES = 32 * 2**20
MAX_WORKBOOK_PARTS = 1000
MAX_ROWS = 50_000
MAX_COLUMNS = 200
MAX_CELLS = 600_000
"""Filled cells of one sheet."""
MAX_TITLE_ROWS = 50
"""Rows above a table's header."""

MAX_PROBLEMS = 100
"""Reading stops here, so that a hopeless file is refused as quickly as any other."""
