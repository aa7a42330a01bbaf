"""One view of a table in memory: pandas, Polars, Arrow, a structured array, or plain columns."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parls.io.layout.cells import Row
from parls.io.text.dialect import SAMPLED_LINES

# Of a wider table, which is a matrix, a few rows show as much.
_SAMPLED_CELLS, _FEWEST_ROWS = 4000, 12


class Frame(NamedTuple):
    """As in its CSV file, a pandas index that holds labels is the first column."""

    headings: list[Any]
    series: list[Any]  # Each library's own columns, converted only when needed.
    row_labels: list[Any] | None = None  # A pandas index of whole numbers without a name.

    @property
    def names(self) -> list[str]:
        return ["" if heading is None else str(heading).strip() for heading in self.headings]

    @property
    def height(self) -> int:
        return len(self.series[0]) if self.series else 0

    def column(self, position: int, rows: slice = slice(None)) -> NDArray[Any]:
        return values_of(self.series[position][rows])

    def cells(self, rows: slice | None = None) -> list[Row]:
        """The first rows, as a CSV file would spell them."""
        height = max(min(_SAMPLED_CELLS // max(len(self.series), 1), SAMPLED_LINES), _FEWEST_ROWS)
        columns = (self.column(n, rows or slice(height)).tolist() for n in range(len(self.series)))
        return [list(map(spelled, row)) for row in zip(*columns, strict=True)]


def spelled(value: Any) -> str:
    return (
        "" if value is None or (isinstance(value, float) and value != value) else str(value).strip()
    )


def is_from(library: str, kind: str, value: Any) -> bool:
    """Whoever holds a library's object has imported it already."""
    return isinstance(value, getattr(sys.modules.get(library), kind, ()))


def as_frame(table: Any) -> Frame | None:
    if is_from("pandas", "DataFrame", table):
        return _from_pandas(table)
    if is_from("polars", "LazyFrame", table):
        table = table.collect()
    if is_from("polars", "DataFrame", table):
        return Frame(table.columns, table.get_columns())
    if is_from("pyarrow", "Table", table) or is_from("pyarrow", "RecordBatch", table):
        return _from_arrow(table)
    if isinstance(table, np.ndarray) and table.dtype.names and table.ndim == 1:
        return Frame(list(table.dtype.names), [table[name] for name in table.dtype.names])
    return None


def _from_pandas(table: Any) -> Frame:
    series, index = [column.array for _, column in table.items()], table.index
    if index.nlevels == 1 and index.name is None and (index.dtype.kind in "iu" or not len(index)):
        is_default = is_from("pandas", "RangeIndex", index) and index.start == 0 and index.step == 1
        return Frame(list(table.columns), series, None if is_default else index.tolist())
    if index.nlevels > 1 and table.columns.nlevels > 1:  # A matrix whose labels are tuples.
        return Frame([None, *table.columns], [index.tolist(), *series])
    levels = [index.get_level_values(level).array for level in range(index.nlevels)]
    return Frame([*index.names, *table.columns], [*levels, *series])


def _from_arrow(table: Any) -> Frame:
    """pandas stores its index after the columns."""
    stored = (table.schema.pandas_metadata or {}).get("index_columns", [])
    order = sorted(range(table.num_columns), key=lambda n: table.column_names[n] not in stored)
    names = [table.column_names[n] for n in order]
    headings = [None if name.startswith("__index_level_") else name for name in names]
    return Frame(headings, [table.column(n) for n in order])


def values_of(series: Any) -> NDArray[Any]:
    """Numbers as they are, and anything else as objects. Whole numbers never become floats."""
    if isinstance(series, np.ndarray):
        return _objects(series.tolist()) if np.ma.is_masked(series) else np.asarray(series)
    if hasattr(series, "isna"):  # pandas
        series = getattr(series, "array", series)
        is_gap = np.asarray(series.isna())
        if series.dtype.kind == "f":
            return np.asarray(series.to_numpy(f"f{series.dtype.itemsize}", na_value=np.nan))
        if series.dtype.kind in "biu" and not is_gap.any():
            return np.asarray(series.to_numpy(f"{series.dtype.kind}{series.dtype.itemsize}"))
        values = np.array(series.astype(object), object)
        values[is_gap] = None
        return values
    if hasattr(series, "to_pylist"):  # Arrow
        return _from_arrow_column(series)
    if hasattr(series, "null_count"):  # Polars
        is_plain = series.dtype.is_float() or (
            series.dtype.is_integer() and not series.null_count()
        )
        if is_plain and "128" not in str(series.dtype):
            return np.asarray(series.to_numpy())
        series = series.to_list()
    return _objects(series)


def _from_arrow_column(column: Any) -> NDArray[Any]:
    types = sys.modules["pyarrow"].types
    if types.is_dictionary(column.type):  # Each distinct text becomes an object only once.
        parts = [
            _objects([*chunk.dictionary.to_pylist(), None])[
                np.asarray(chunk.indices.cast("int64").fill_null(-1))
            ]
            for chunk in getattr(column, "chunks", [column])
        ]
        return np.concatenate([_objects([]), *parts])
    if types.is_floating(column.type) or (types.is_integer(column.type) and not column.null_count):
        return np.asarray(column.to_numpy(zero_copy_only=False))
    return _objects(column.to_pylist())


def _objects(items: Sequence[Any]) -> NDArray[Any]:
    """Tuples stay single labels."""
    return np.fromiter(items, object, len(items))
