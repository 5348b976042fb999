"""One line of cells, and what can be told of it alone."""

import re
from typing import NamedTuple

from floorline.reading.cells.spellings import SPREADSHEET_ERROR, is_missing, is_value

_RULE = re.compile(r"(?=.*[-=_~]{4})[-=_~+|: ]*")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not any(cell.strip() for cell in self.cells)

    @property
    def has_values(self) -> bool:
        return any(map(is_value, self.cells))

    @property
    def is_rule(self) -> bool:
        return _RULE.fullmatch(" ".join(self.cells)) is not None

    @property
    def has_comment_mark(self) -> bool:
        first = self.cells[0].strip() if self.cells else ""
        return first.startswith("#") and not self._is_spreadsheet_error(first)

    def _is_spreadsheet_error(self, first: str) -> bool:
        """A word in capitals or a rule of #s is a comment, unless it has an error's company."""
        company = is_missing(first) or first[-1] in "!?" or any(map(is_value, self.cells[1:]))
        return company and SPREADSHEET_ERROR.fullmatch(first) is not None
