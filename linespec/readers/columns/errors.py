"""A column of errors, by which the samples are weighed."""

import numpy as np

from linespec.readers.columns import names, numbers
from linespec.readers.table import Column, Hints, Table


def read(
    candidates: list[Column], values: list[Column], present: np.ndarray, table: Table, hints: Hints
) -> np.ndarray | None:
    """Each row's error, (rows,), if a column gives one for every row that is `present`.

    A column that was only recognised by its name is never a reason to refuse the file.
    """
    column = candidates[0] if hints.error and candidates else _own(candidates, values, table)
    if column is None:
        if candidates:
            titles = " and ".join(column.title for column in candidates[:5])
            table.notes.append(f"the errors in {titles} do not weigh the fit: see --error")
        return None

    try:
        errors = numbers.read(column, hints.decimal or numbers.decimal_mark(column, table), hints.missing)
        faulty = present & ~((errors.real > 0) & (errors.imag == 0))
        if faulty.any():
            raise ValueError(f"{column.cite(int(faulty.argmax()))} is not an error above 0")
    except ValueError as error:
        if hints.error:
            raise ValueError(f"{error}: correct it, or give --error none") from None
        table.notes.append(f"the errors do not weigh the fit, because of {error}")
        return None
    if not hints.error:
        table.notes.append(f"the errors in {column.title} weigh the samples; --error none counts all alike")
    return errors.real


def _own(candidates: list[Column], values: list[Column], table: Table) -> Column | None:
    """The one column that is named after the values, or else after no other column."""
    if len(values) > 1:
        return None

    def is_about(error: Column, other: Column) -> bool:
        stem = "".join(other.words[:1])
        forms = {stem, f"{stem}err", f"{stem}error", f"e{stem}", f"d{stem}"}
        return bool(stem) and bool(forms & set(error.words) - names.ERROR)

    others = [column for column in table.columns if column not in candidates + values]
    own = [error for error in candidates if is_about(error, values[0])]
    own = [error for error in own if set(values[0].words) <= set(error.words)] or own
    own = own or [error for error in candidates if not any(is_about(error, other) for other in others)]
    return own[0] if len(own) == 1 else None
