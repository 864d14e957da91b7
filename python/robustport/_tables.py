"""Turns pandas objects and paths into the files that the command reads."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ._errors import InputError


@dataclass(frozen=True)
class Layout:
    """The columns of a setting's file."""

    # key heads the column of labels, which is the index of a pandas object.
    key: str
    # A Series fills the one of these that is its name, or else the first. It cannot stand for a file with none.
    values: tuple[str, ...] = ()


LAYOUTS = {
    "data": Layout("date"),
    "fx": Layout("date"),
    "mean": Layout("asset", ("mean",)),
    "views": Layout("view", ("return",)),
    "covariance": Layout("asset"),
    "correlation": Layout("asset"),
    "exposures": Layout("asset"),
    "factor-covariance": Layout("factor"),
    "groups": Layout("asset", ("group",)),
    "limits": Layout("name"),
    "stress": Layout("scenario"),
    "instruments": Layout("asset"),
    "costs": Layout("asset", ("bps", "impact", "volume", "borrow_bps")),
    "holdings": Layout("asset", ("weight", "shares")),
    "weights": Layout("asset", ("weight", "shares")),
    "anchor": Layout("asset", ("weight",)),
    "benchmark": Layout("asset", ("weight",)),
    "follow": Layout("asset", ("weight",)),
}


@dataclass(frozen=True, eq=False)
class Table:
    """A file to upload. Its contents are a frame, or the bytes of a user's own file."""

    name: str
    contents: pd.DataFrame | bytes
    # index_label heads the frame's index. Without it the index only numbers the rows, and is left out.
    index_label: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        """About how many bytes it takes in memory."""
        return len(self.contents) if isinstance(self.contents, bytes) else 8 * int(self.contents.size)

    def to_bytes(self) -> bytes:
        if isinstance(self.contents, bytes):
            return self.contents
        text: str = self.contents.to_csv(index=bool(self.index_label), index_label=list(self.index_label) or None)
        return text.encode()

    def same_as(self, other: Table) -> bool:
        """Reports whether both give the same file, in far less time than it takes to write one."""
        mine, theirs = self.contents, other.contents
        if (self.name, self.index_label) != (other.name, other.index_label):
            return False
        if isinstance(mine, bytes) or isinstance(theirs, bytes):
            return isinstance(mine, bytes) and isinstance(theirs, bytes) and mine == theirs
        # equals takes the labels 1 and 1.0, or one instant in two time zones, for the same.
        same_types = mine.index.dtype == theirs.index.dtype and mine.columns.dtype == theirs.columns.dtype
        return bool(same_types and mine.equals(theirs))


def from_path(setting: str, path: str | os.PathLike[str]) -> Table:
    file = Path(path)
    if file.is_dir():
        raise InputError(f"{setting}: {file} is a folder; give a list of its files")
    try:
        return Table(file.name, file.read_bytes())
    except OSError as error:
        raise InputError(f"{setting}: {file}: {error.strerror}") from None


def from_pandas(setting: str, table: pd.DataFrame | pd.Series, labels: Labels) -> Table:
    """Returns a copy, so that a later change to the user's object changes no result."""
    layout = LAYOUTS[setting]
    if isinstance(table.index, pd.PeriodIndex) and table.index.freqstr.startswith("W"):
        # pandas writes a week as two dates.
        table = table.set_axis(table.index.end_time.normalize())
    if isinstance(table, pd.Series):
        frame = table.to_frame(_value_column(setting, table))
        return Table(f"{setting}.csv", frame.copy(), _index_label(frame.index, layout.key))
    if _index_numbers_rows(table, layout, labels):
        return Table(f"{setting}.csv", table.copy())
    key = "asset" if _is_moments(table) else layout.key
    return Table(f"{setting}.csv", table.copy(), _index_label(table.index, key))


def from_mapping(setting: str, mapping: Mapping[Hashable, object]) -> pd.DataFrame | pd.Series:
    """Reads {label: value}, or for limits {name: (min, max)}."""
    if setting == "limits":
        if not all(isinstance(bounds, tuple | list) and len(bounds) == 2 for bounds in mapping.values()):
            raise InputError("limits: give each name a pair (min, max), with None for no bound")
        names = pd.Index(list(mapping), name="name")
        return pd.DataFrame(list(mapping.values()), index=names, columns=["min", "max"])
    if any(pd.api.types.is_list_like(value) for value in mapping.values()):
        raise InputError(f"{setting}: a dict gives one value for each {LAYOUTS[setting].key}; use a DataFrame for more")
    return pd.Series(mapping)


def _value_column(setting: str, series: pd.Series) -> Hashable:
    values = LAYOUTS[setting].values
    column = str(series.name).lower().replace("-", "_")
    if column in values:
        return column
    # A fee on shorts or a volume, taken for a cost of trading, would give an answer that looks plausible.
    if setting == "costs" and series.name is not None:
        raise InputError(f"costs: the Series is named {series.name!r}; rename it to one of {', '.join(values)}")
    if values:
        return values[0]
    if series.name is None:
        raise InputError(f"{setting}: give a DataFrame, or a Series that is named for its column")
    name: Hashable = series.name
    return name


def _is_moments(frame: pd.DataFrame) -> bool:
    return "mean" in list(frame.columns) and not _is_dated(frame.index)


def _is_dated(index: pd.Index) -> bool:
    return index.inferred_type in ("datetime64", "datetime", "date", "period")


def _index_numbers_rows(frame: pd.DataFrame, layout: Layout, labels: Labels) -> bool:
    """Tells pandas' default index from assets that are labelled by integers."""
    if frame.index.name is not None or frame.index.inferred_type != "integer":
        return False
    if {layout.key, "asset"} & set(frame.columns):
        return True
    if layout.key == "date":
        return not _is_moments(frame)
    is_matrix = frame.index.equals(frame.columns)
    return not is_matrix and not any(labels.has(label) for label in frame.index)


def _index_label(index: pd.Index, key: str) -> tuple[str, ...]:
    """Heads the index as the command expects, whatever the user calls it."""
    if index.nlevels == 1:
        return ("date" if _is_dated(index) else key,)
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    return tuple("date" if _is_dated(level) else str(level.name or "asset") for level in levels)


class Labels:
    """The labels of the assets. The command knows each by its text, and results get the label back."""

    def __init__(self) -> None:
        self._by_text: dict[str, Hashable] = {}

    def learn(self, data: pd.DataFrame | pd.Series) -> None:
        for label in _assets_of(data):
            # The command trims the spaces around a name.
            known = self._by_text.setdefault(str(label).strip(), label)
            if known is not label and known != label:
                raise InputError(f"data: the labels {known!r} and {label!r} cannot be told apart as text")

    def has(self, label: Hashable) -> bool:
        return str(label) in self._by_text

    def of(self, text: str) -> Hashable:
        return self._by_text.get(text, text)


def _assets_of(data: pd.DataFrame | pd.Series) -> list[Hashable]:
    frame = data.to_frame() if isinstance(data, pd.Series) else data
    if "asset" in list(frame.columns):
        return list(frame["asset"].unique())
    if frame.index.nlevels > 1:
        return [label for level in frame.index.levels if not _is_dated(level) for label in level]
    if _is_moments(frame):
        return list(frame.index)
    return [label for level in range(frame.columns.nlevels) for label in frame.columns.get_level_values(level)]
