"""Turns a call's keywords into a request for the server."""

from __future__ import annotations

import datetime
import math
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from . import _tables
from ._errors import InputError
from ._tables import LAYOUTS, Labels, Table

# What a keyword may be given: a number, a word, a date, a path, a pandas object, a dict, or a list of these.
Setting: TypeAlias = object
Scalar: TypeAlias = bool | int | float | str | None
# JSON, in which a table stands for its upload.
Value: TypeAlias = "Scalar | Table | list[Value] | dict[str, Value]"

# These take a word or an asset's name as well as a file.
TAKE_WORDS = {"mean", "covariance", "anchor", "benchmark", "follow", "weights"}
# The command takes an empty list of these for none given, and would use its default levels.
LEVELS = {"theta", "confidence", "breach-rate"}


@dataclass
class Request:
    """A job as it was when it was asked for. It can be sent again to a new child process."""

    route: str
    settings: dict[str, Value] = field(default_factory=dict)
    labels: Labels = field(default_factory=Labels)

    def set_data(self, data: Setting) -> None:
        parts = list(data) if isinstance(data, list | tuple) else [data]
        parts = [pd.DataFrame(part) if isinstance(part, np.ndarray) else part for part in parts]
        frames = [part for part in parts if isinstance(part, pd.DataFrame | pd.Series)]
        for frame in frames:
            self.labels.learn(frame)
        self.settings["data"] = [self._table("data", part) for part in parts]
        # Labels that are numbers could pass for a first row of data.
        if len(frames) == len(parts) and all(_has_plain_header(frame) for frame in frames):
            self.settings["header-row"] = "1"

    def set(self, keyword: str, value: Setting) -> None:
        # A trailing underscore lets from_ stand for --from, which Python reserves.
        key = keyword.rstrip("_").replace("_", "-")
        if value is None:
            return
        if key in LAYOUTS:
            self.settings[key] = self._table(key, value)
        elif key == "cash" and isinstance(value, tuple):
            self.settings[key] = ":".join(str(bound) for bound in value)
        elif self._is_by_label(value):
            hint = "; to bound single assets, use limits" if key in ("min-weight", "max-weight") else ""
            raise InputError(f"{keyword}: expected one value or a list, and not a value for each label{hint}")
        elif isinstance(value, Iterable) and not isinstance(value, str):
            self.settings[key] = [_scalar(keyword, item) for item in value]
            if key in LEVELS and not self.settings[key]:
                raise InputError(f"{keyword}: the list of levels is empty")
        else:
            self.settings[key] = _scalar(keyword, value)

    def _is_by_label(self, value: Setting) -> bool:
        """Reports whether a value pairs labels with values, of which a list would keep only one half."""
        if isinstance(value, pd.Series):
            return any(self.labels.has(label) for label in value.index)
        return isinstance(value, Mapping | pd.DataFrame)

    def set_portfolios(self, weights: Setting) -> None:
        """Names each of the portfolios that evaluate is to judge, or that a backtest holds as rivals."""
        if weights is not None:
            self.settings["weights"] = [
                {"name": name, "weights": self._table("weights", source)} for name, source in _portfolios(weights)
            ]

    def to_json(self, upload: Callable[[Table], str]) -> object:
        return _with_uploads(self.settings, upload)

    def _table(self, key: str, value: Setting) -> Value:
        if isinstance(value, Mapping):
            value = _tables.from_mapping(key, value)
        if isinstance(value, list) and value and all(isinstance(row, Mapping) for row in value):
            # As objects, whole numbers that are labels stay whole beside an empty cell.
            value = pd.DataFrame(value, dtype=object)
        if isinstance(value, pd.DataFrame | pd.Series):
            return _tables.from_pandas(key, value, self.labels)
        if isinstance(value, list | tuple):
            return [self._table(key, item) for item in value]
        if key in TAKE_WORDS and isinstance(value, int | str | np.integer) and not _names_file(str(value)):
            return str(value)
        if isinstance(value, str | os.PathLike):
            return _tables.from_path(key, value)
        raise InputError(f"{key}: expected a pandas object, a dict or a path, and not {type(value).__name__}")


def _has_plain_header(data: pd.DataFrame | pd.Series) -> bool:
    return isinstance(data, pd.Series) or data.columns.nlevels == 1


def _names_file(text: str) -> bool:
    return os.path.isfile(text) or text.lower().endswith((".csv", ".xlsx", ".parquet"))


def _scalar(keyword: str, value: Setting) -> Scalar:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, datetime.date):
        return value.strftime("%Y-%m-%d")
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{keyword}: {value} is not a finite number")
    if isinstance(value, bool | int | float | str):
        return value
    raise InputError(f"{keyword}: expected a number, a word or a date, and not {type(value).__name__}")


def _portfolios(weights: Setting) -> list[tuple[str, Setting]]:
    """Returns each portfolio with its name, which is empty where the command is to choose one."""
    if isinstance(weights, pd.DataFrame) and not {"asset", "weight", "shares"} & set(weights.columns):
        return [(str(name), column.dropna().rename("weight")) for name, column in weights.items()]
    if isinstance(weights, pd.DataFrame | pd.Series):
        return [(_name_of(weights), weights)]
    if isinstance(weights, Mapping):
        is_one = all(pd.api.types.is_number(value) for value in weights.values())
        return [("weights", weights)] if is_one else [(str(name), source) for name, source in weights.items()]
    if isinstance(weights, list | tuple):
        return [portfolio for item in weights for portfolio in _portfolios(item)]
    return [("", weights)]


def _name_of(weights: pd.DataFrame | pd.Series) -> str:
    name: Hashable = weights.name if isinstance(weights, pd.Series) else None
    return "weights" if name is None else str(name)


def _with_uploads(value: Value, upload: Callable[[Table], str]) -> object:
    if isinstance(value, Table):
        return upload(value)
    if isinstance(value, list):
        return [_with_uploads(item, upload) for item in value]
    if isinstance(value, dict):
        return {key: _with_uploads(item, upload) for key, item in value.items()}
    return value
