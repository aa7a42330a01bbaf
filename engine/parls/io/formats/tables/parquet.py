"""Parquet, through pyarrow. The table is read as a data frame."""

from __future__ import annotations

import io

from parls.graph.limits import check_memory
from parls.io.content import Content
from parls.io.source import Source, check_expansion
from parls.io.structures.frame import Frame, as_frame
from parls.io.structures.frame_graph import from_frame

_SIGNATURE = b"PAR1"
_BYTES_PER_CELL = 60  # As an object in a list.


def recognises(source: Source, lines: list[bytes]) -> bool:
    return source.head.startswith(_SIGNATURE + b"\x15") or (
        source.head.startswith(_SIGNATURE) and source.suffix == ".parquet"
    )


def read_frame(source: Source) -> Frame:
    try:
        from pyarrow import parquet  # type: ignore[import-untyped]
    except ImportError:
        fix = "install it with `pip install 'parls[parquet]'`, or save the table as CSV"
        raise source.error(f"a Parquet file needs pyarrow, which is missing; {fix}") from None
    source.check_packing()
    data = source.whole()
    # pyarrow's errors derive from many built-in ones.
    with source.reporting_damage():
        file = parquet.ParquetFile(io.BytesIO(data))
        facts, schema = file.metadata, file.schema
        groups = map(facts.row_group, range(facts.num_row_groups))
        chunks = [group.column(n) for group in groups for n in range(group.num_columns)]
        cells = sum(chunk.num_values for chunk in chunks)
        # Runs and dictionaries let a few bytes stand for any number of cells.
        check_expansion(len(data), max(8 * cells, sum(c.total_uncompressed_size for c in chunks)))
        check_memory(cells * _BYTES_PER_CELL)
        texts = [column.path for column in schema if column.physical_type == "BYTE_ARRAY"]
        table = parquet.read_table(io.BytesIO(data), read_dictionary=texts, use_threads=False)
        frame = as_frame(table)
    assert frame
    return frame


def read(source: Source) -> Content:
    content = from_frame(read_frame(source), source.columns, source.weights, in_python=False)
    content.weight_origin = "file"
    return content
