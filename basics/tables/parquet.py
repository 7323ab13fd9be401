"""A Parquet file as a data frame, within the limits however tightly it is packed."""

from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..errors import InputError
from ..file_text import check_unpacked_size, check_value_count
from ..limits import MAX_COLUMNS, MAX_UNPACKED_BYTES

# By default, integers beside a null become floats, and those cannot hold a 64-bit id.
_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}


def read_parquet(data: bytes) -> pd.DataFrame:
    """The table, with the index that pandas stored in it."""
    try:
        frame: pd.DataFrame = _table(data).to_pandas(types_mapper=_NULLABLE.get)
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail in Arrow, its codecs or pandas.
        raise InputError(f"not a readable Parquet file ({error})") from None
    return frame


def _table(data: bytes) -> Any:
    about = pq.read_metadata(pa.BufferReader(data))
    if about.num_columns > MAX_COLUMNS:
        raise InputError(f"the table is over the limit of {MAX_COLUMNS:,} columns")
    check_value_count(about.num_rows * about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    chunks = [group.column(k) for group in groups for k in range(about.num_columns)]
    check_value_count(sum(chunk.num_values for chunk in chunks))
    check_unpacked_size(sum(chunk.total_uncompressed_size for chunk in chunks))
    check_unpacked_size(about.num_rows * sum(max(column.length, 0) for column in about.schema))

    # Text can be far larger than its stated size. A dictionary is measured before it is expanded,
    # and text that is stored as differences is read in batches too small to pass the limit.
    deltas = [chunk for chunk in chunks if "DELTA_BYTE_ARRAY" in chunk.encodings]
    plain = {c.path_in_schema for c in chunks if any("DELTA_" in name for name in c.encodings)}
    texts = [c.path for c in about.schema if c.physical_type == "BYTE_ARRAY"]
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=list(set(texts) - plain))
    longest_cell = max((chunk.total_uncompressed_size for chunk in deltas), default=0)
    rows = MAX_UNPACKED_BYTES // max(longest_cell * len(plain.intersection(texts)), 1)
    flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
    batches, size = [], 0
    for batch in file.iter_batches(max(min(rows, about.num_rows), 1), columns=flat):
        size += sum(map(_expanded_size, batch.columns))
        check_unpacked_size(size)
        batches.append(batch)
    if not batches:
        raise InputError("the table has no rows")
    table = pa.Table.from_batches(batches).replace_schema_metadata(file.schema_arrow.metadata)
    for name in (name for name in file.schema_arrow.names if name not in flat):
        table = table.append_column(name, pa.nulls(len(table)))  # So that it is named as unused.
    return table


def _expanded_size(column: Any) -> int:
    if not pa.types.is_dictionary(column.type):
        return int(column.nbytes)
    return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)
