"""The bodies of requests, as bytes, so that a retry sends the same again."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from seatplan_client._errors import Document, SeatplanError
from seatplan_client._frames import csv_of
from seatplan_client._sources import UNKNOWN, sort

JSON = {"Content-Type": "application/json"}


def as_json(document: Mapping[str, Any]) -> bytes:
    def built_in(value: Any) -> Any:
        """Figures that come out of a frame are NumPy's, which `json` does not know."""
        if hasattr(value, "tolist") and not hasattr(value, "to_dict"):
            return value.tolist()
        raise TypeError(f"A {type(value).__name__} cannot be sent as JSON.")

    return json.dumps(dict(document), default=built_in).encode()


def merged(settings: Mapping[str, Any], more: Mapping[str, Any]) -> Document:
    """Objects merge key by key. Anything else, `None` included, replaces what was there."""
    both = dict(settings)
    for name, value in more.items():
        nested = isinstance(value, Mapping) and isinstance(both.get(name), Mapping)
        both[name] = merged(both[name], value) if nested else value
    return both


class Upload:
    """Files and frames, read once. With an `instance` it is that JSON document alone."""

    def __init__(
        self, sources: Sequence[Any], tables: Mapping[str, Any], settings: Mapping[str, Any]
    ) -> None:
        demand = settings.get("demand")
        by_distance = isinstance(demand, Mapping) and demand.get("kind") == "distance"
        found = sort(sources, tables, by_distance)
        self.unused, self.instance = found.unused, None
        self._parts: list[tuple[str, tuple[str, bytes]]] = []
        self._only_frames = not any(isinstance(source, Path) for _, source in found.fields)
        if (whole := dict(found.fields).get("json")) is None:
            for field, source in found.fields:
                self._add(field, source)
        elif len(found.fields) > 1 or settings:
            raise SeatplanError(
                "A JSON instance holds everything, so give no other file and no settings."
            )
        else:
            self.instance = whole.read_bytes() if isinstance(whole, Path) else as_json(whole)

    def _add(self, field: str, source: Any) -> None:
        number = len(self._parts) + 1
        if isinstance(source, Path):
            name, content = source.name, source.read_bytes()
        elif (written := csv_of(source)) is not None:
            name, content = f"frame {number}.csv" if field == UNKNOWN else f"{field}.csv", written
        else:
            raise TypeError(f"A {type(source).__name__} is neither a path nor a data frame.")
        if field == UNKNOWN and any(name == taken for _, (taken, _) in self._parts):
            name = f"{number} {name}"
        self._parts.append((field, (name, content)))

    def form(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Return httpx's arguments for the multipart body."""
        known = {"decimal": "."} if self._only_frames else {}
        return {"files": self._parts, "data": {"settings": as_json({**known, **settings}).decode()}}
