"""Data frames as CSV. They are known by their methods, so neither library is imported."""

from typing import Any


def csv_of(frame: Any) -> bytes | None:
    """Return `None` for anything that is not a frame of pandas or polars."""
    if hasattr(frame, "to_csv"):
        return _from_pandas(frame).encode()
    if hasattr(frame, "sink_csv"):
        frame = frame.collect()
    return str(frame.write_csv()).encode() if hasattr(frame, "write_csv") else None


def _from_pandas(frame: Any) -> str:
    # An index of nameless integers only numbers the rows. Any other holds ids.
    has_ids = any(name is not None for name in frame.index.names) or frame.index.dtype.kind != "i"
    # One empty cell makes floats of a column of integers, and the id 7 would be written as 7.0.
    return str(frame.convert_dtypes().to_csv(index=has_ids))
