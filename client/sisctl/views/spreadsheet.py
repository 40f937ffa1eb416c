"""Users' text in files that a spreadsheet will open."""

# With their full-width forms, which some spreadsheets also read as the start of a formula.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


def inert(text: str) -> str:
    """The text of a CSV cell, marked as text if it could be taken for a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
