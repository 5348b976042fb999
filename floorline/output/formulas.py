"""Keeping a caller's text from being run when a table is opened in a spreadsheet."""

import polars as pl

# A spreadsheet may drop blanks and quotes before it looks for a formula.
_FORMULA = r'(?:[^\S\t\r\n]|")*[=+\-@]'


def inert(texts: pl.Series, *, is_quoted: bool) -> pl.Series:
    """With an apostrophe wherever a formula could start a cell.

    Quotes protect only the separator that the spreadsheet expects. Where that is the semicolon, it
    splits `1,"a;=2"` inside them. `is_quoted` says that commas will be quoted, as in CSV.
    """
    separators = r";\t\r\n" if is_quoted else r",;\t\r\n"
    guarded = texts.str.replace_all(f"(^|[{separators}])({_FORMULA})", "${1}'${2}")
    return guarded.str.replace(r"^[\t\r]", "'${0}")
