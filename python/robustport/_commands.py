"""solve, sweep, evaluate and backtest."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from typing import TypeAlias

from . import _child
from ._errors import Infeasible, InputError, RobustportError, RobustportWarning
from ._request import Request, Setting
from ._results import Backtest, Evaluation, Receipt, Run, warnings_in
from ._schema import Document

Database: TypeAlias = str | os.PathLike[str] | None


def solve(data: Setting, *, db: Database = None, **settings: Setting) -> Run:
    """Finds the weights with the best worst case at one risk level.

    ``data`` is a DataFrame of prices or returns, with dates in its index and a column for each asset. It may also be a
    frame of ``mean`` and ``sigma``, a path, or a list of these. Every flag of the command is a keyword, with ``_`` for
    ``-``, and a pandas object stands wherever a file does. Nothing is stored without ``db``, which is a SQLite file or
    a ``postgres://`` URL.
    """
    return Run(_perform(_request("/api/solve-one", data, settings), db, store=True))


def sweep(data: Setting, *, db: Database = None, **settings: Setting) -> Run:
    """Does what :func:`solve` does at each of a list of levels, such as ``theta=[0.5, 1, 2]``."""
    return Run(_perform(_request("/api/solve", data, settings), db, store=True))


def evaluate(data: Setting, weights: Setting = None, *, db: Database = None, **settings: Setting) -> Evaluation:
    """Judges given portfolios, with the keywords of :func:`sweep`.

    ``weights`` is a Series, a path, a rule such as ``"risk-parity"``, a list of these, a dict that names them, or a
    DataFrame with a column for each portfolio. Without it the ``holdings`` are judged. ``db`` is only read, for a
    portfolio such as ``"run:7"``.
    """
    request = _request("/api/evaluate", data, settings)
    request.set_portfolios(weights)
    return Evaluation(_perform(request, db, store=False))


def backtest(data: Setting, *, weights: Setting = None, db: Database = None, **settings: Setting) -> Backtest:
    """Walks forward through the history, with the keywords of :func:`sweep`, ``window`` and ``every``.

    ``weights`` has rivals that pay the same costs, in any form that :func:`evaluate` takes.
    """
    request = _request("/api/backtest", data, settings)
    request.set_portfolios(weights)
    return Backtest(_perform(request, db, store=True))


def _request(route: str, data: Setting, settings: Mapping[str, Setting]) -> Request:
    request = Request(route)
    request.set_data(data)
    for keyword, value in settings.items():
        request.set(keyword, value)
    return request


def _perform(request: Request, db: Database, store: bool) -> Receipt:
    child, answer = _child.ask(request, _database(db))
    document = answer.document()
    # A failure's warnings often explain it, so they come first.
    _warn(warnings_in(document, request.labels))
    if not answer.ok:
        raise _error(document)
    if store and db is not None:
        stored = child.call("POST", f"/api/results/{answer.result_id}/store")
        if not stored.ok:
            raise _error(stored.document())
        document["run_id"] = stored.document()["run_id"]
    return Receipt(request, answer.result_id, document)


def _database(db: Database) -> str | None:
    if db is None:
        return None
    name = os.fspath(db)
    if not name:
        raise InputError("db: expected a SQLite file or a postgres:// URL")
    # The child keeps the working folder that Python had when it started.
    return name if "://" in name else os.path.abspath(name)


def _warn(found: list[RobustportWarning]) -> None:
    for warning in found:
        # The warning is shown at the user's line, above this function, _perform and the command.
        warnings.warn(warning, stacklevel=4)


def _error(failure: Document) -> RobustportError:
    message = failure["error"]
    if failure["code"] == "infeasible":
        return Infeasible(message, failure.get("limits", []))
    if failure["code"] in ("input", "too-large"):
        return InputError(message)
    return RobustportError(message)
