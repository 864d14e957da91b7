"""The command's JSON as pandas objects."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, TypeAlias

import pandas as pd

from . import _child
from ._errors import InputError, RobustportError, RobustportWarning
from ._request import Request
from ._schema import Allocation, Document, Strategy
from ._tables import Labels

ByAsset: TypeAlias = Literal["weights", "active_weights", "worst_case_returns", "loss_shares", "entry_returns"]
Listed: TypeAlias = Literal["totals", "binding", "broken"]


@dataclass
class Receipt:
    """An answer, with what it takes to have it again in another format."""

    request: Request
    result_id: str
    document: Document


def warnings_in(document: Document, labels: Labels) -> list[RobustportWarning]:
    return [
        RobustportWarning(detail["text"], detail["code"], [labels.of(asset) for asset in detail.get("assets", [])])
        for detail in document.get("warning_details") or []
    ]


class Result:
    """What every result has.

    ``json`` is the whole answer, as the command prints it. ``run_id`` is None unless the result was stored.
    """

    def __init__(self, receipt: Receipt) -> None:
        self._receipt = receipt
        self._labels = receipt.request.labels
        self.json = receipt.document
        self.run_id = self.json.get("run_id")
        self.warnings = warnings_in(self.json, self._labels)

    def page(self) -> str:
        """Returns the report, as one self-contained HTML page."""
        return self._in_format("html").decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the report to a file that ends in .html, or the workbook to one that ends in .xlsx."""
        file = Path(path)
        suffix = file.suffix.lower()
        if suffix not in (".html", ".xlsx"):
            raise InputError(f"{file}: the name must end in .html or .xlsx")
        file.write_bytes(self._in_format(suffix.removeprefix(".")))

    def _in_format(self, name: str) -> bytes:
        answer = _child.running().call("GET", f"/api/results/{self._receipt.result_id}?format={name}")
        if not answer.ok:
            # The child keeps only its latest results, and may not be the one that gave this.
            child = self._repeat()
            answer = child.call("GET", f"/api/results/{self._receipt.result_id}?format={name}")
        if not answer.ok:
            raise RobustportError(answer.document()["error"])
        return answer.body

    def _repeat(self) -> _child.Child:
        child, answer = _child.ask(self._receipt.request)
        if not answer.ok:
            raise RobustportError(
                f"the result is no longer kept, and cannot be made again: {answer.document()['error']}"
            )
        again = answer.document()
        # A search that its time limit ends may end elsewhere, and the report must be of this very result.
        if any(again.get(key) != self.json.get(key) for key in ("allocations", "portfolios", "strategies")):
            raise RobustportError("the result is no longer kept, and solving again gave another; ask for that one")
        self._receipt.result_id = answer.result_id
        return child

    def _by_asset(
        self, values: Sequence[Mapping[str, float] | None], columns: pd.Index, assets: list[str]
    ) -> pd.DataFrame:
        rows = [[(column or {}).get(asset) for column in values] for asset in assets]
        index = pd.Index([self._labels.of(asset) for asset in assets], name="asset", tupleize_cols=False)
        return pd.DataFrame(rows, index=index, columns=columns, dtype=float)

    def _shown(self) -> list[pd.DataFrame]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n\n".join(repr(table) for table in self._shown())

    def _repr_html_(self) -> str:
        return "\n".join(table.to_html(max_rows=60, float_format="{:.4f}".format) for table in self._shown())


class Allocations(Result):
    """A result with weights at each risk level. A table of assets has a column for each level."""

    _allocations: list[Allocation]
    _index: pd.Index

    @cached_property
    def levels(self) -> pd.DataFrame:
        """A row for each level: worst_case, expected, volatility and the other figures."""
        nested = {"theta", "stress", "loss_shares", "entry_returns"}
        return _figures(self._allocations, self._index, leave_out=nested)

    @cached_property
    def weights(self) -> pd.DataFrame:
        return self._asset_table("weights")

    @property
    def active_weights(self) -> pd.DataFrame:
        """The weights less the benchmark's, or NaN without one."""
        return self._asset_table("active_weights")

    @property
    def worst_case_returns(self) -> pd.DataFrame:
        """The returns at which the worst case is reached."""
        return self._asset_table("worst_case_returns")

    @property
    def loss_shares(self) -> pd.DataFrame:
        """Each asset's share of the loss in the worst case, or NaN where nothing is lost."""
        return self._asset_table("loss_shares")

    @property
    def stress(self) -> pd.DataFrame:
        """A row for each scenario, with the return in it."""
        returns = [allocation.get("stress") or {} for allocation in self._allocations]
        return pd.DataFrame(returns, index=self._index, dtype=float).T.rename_axis("scenario")

    @property
    def totals(self) -> pd.DataFrame:
        """A row for each level and each group or factor."""
        return self._listed("totals")

    @property
    def broken(self) -> pd.DataFrame:
        """A row for each level and each limit that it breaks."""
        return self._listed("broken")

    def _asset_table(self, key: ByAsset) -> pd.DataFrame:
        assets = list(self._allocations[0]["weights"])
        return self._by_asset([allocation.get(key) for allocation in self._allocations], self._index, assets)

    def _listed(self, key: Listed) -> pd.DataFrame:
        lists = [allocation.get(key) or [] for allocation in self._allocations]
        rows = [row for rows_of_level in lists for row in rows_of_level]
        table = pd.DataFrame(rows, index=self._index.repeat([len(rows_of_level) for rows_of_level in lists]))
        table["name"] = [self._labels.of(name) for name in table.get("name", [])]
        return table

    def _shown(self) -> list[pd.DataFrame]:
        main = ["status", "worst_case", "expected", "volatility", "tracking_error", "max_drawdown", "shortfall"]
        held = self.weights.ne(0).any(axis="columns")
        return [self.levels.filter(main), self.weights[held]]


class Run(Allocations):
    """The result of solve or sweep. Its levels are indexed by θ."""

    def __init__(self, receipt: Receipt) -> None:
        super().__init__(receipt)
        self._allocations = self.json["allocations"]
        self._index = pd.Index([allocation["theta"] for allocation in self._allocations], name="theta", dtype=float)

    @property
    def entry_returns(self) -> pd.DataFrame:
        """For each asset that is not held, the expected return above which it would be."""
        return self._asset_table("entry_returns")

    @property
    def binding(self) -> pd.DataFrame:
        """A row for each level and each limit that binds, with its price."""
        return self._listed("binding")


class Evaluation(Allocations):
    """The result of evaluate. Its levels are indexed by portfolio and θ."""

    def __init__(self, receipt: Receipt) -> None:
        super().__init__(receipt)
        pairs = [(judged["name"], level) for judged in self.json["portfolios"] for level in judged["allocations"]]
        self._allocations = [level for _, level in pairs]
        keys = [(name, float(level["theta"])) for name, level in pairs]
        self._index = pd.MultiIndex.from_tuples(keys, names=["portfolio", "theta"])


class Backtest(Result):
    """The result of backtest.

    A strategy is labelled by its θ, or by its breach rate. The benchmark and the rivals are labelled by name.
    """

    def __init__(self, receipt: Receipt) -> None:
        super().__init__(receipt)
        benchmark: Strategy = {**self.json["benchmark"], "name": "benchmark"}  # type: ignore[misc]
        self._strategies = [*self.json["strategies"], *self.json.get("rivals", []), benchmark]
        self._index = pd.Index([_label(strategy) for strategy in self._strategies], name="strategy")

    @cached_property
    def levels(self) -> pd.DataFrame:
        """A row for each strategy: final_wealth, annual_return, breach_rate and the other figures."""
        return _figures(self._strategies, self._index, leave_out={"name"})

    @property
    def wealth(self) -> pd.DataFrame:
        """A row for each date, and a column for each strategy."""
        dates = self.json.get("dates")
        wealth = pd.DataFrame([strategy["wealth"] for strategy in self._strategies], index=self._index, dtype=float).T
        return wealth.set_axis(pd.DatetimeIndex(dates, name="date")) if dates else wealth

    @cached_property
    def trades(self) -> pd.DataFrame:
        """A row for each strategy and trade: turnover, cost, and the return promised and realised."""
        trades = [trade for strategy in self._strategies for trade in strategy["trades"]]
        strategies = self._index.repeat([len(strategy["trades"]) for strategy in self._strategies])
        when = [pd.Timestamp(trade["date"]) if "date" in trade else trade["step"] for trade in trades]
        return _figures(trades, pd.MultiIndex.from_arrays([strategies, when], names=["strategy", "date"]), {"date"})

    @property
    def weights(self) -> pd.DataFrame:
        """A row for each asset, and a column for each strategy and trade."""
        targets = [trade.get("weights", {}) for strategy in self._strategies for trade in strategy["trades"]]
        assets = list(dict.fromkeys(asset for target in targets for asset in target))
        table = self._by_asset(targets, self.trades.index, assets)
        # A trade lists only what it holds.
        return table.loc[:, [bool(target) for target in targets]].fillna(0)

    def _shown(self) -> list[pd.DataFrame]:
        main = ["final_wealth", "annual_return", "annual_volatility", "max_drawdown", "turnover", "breach_rate"]
        return [self.levels.filter(main)]


def _label(strategy: Strategy) -> Hashable:
    if "name" in strategy:
        return strategy["name"]
    level = strategy.get("target_breach_rate") or strategy["theta"]
    return "max-sharpe" if level is None else float(level)


def _figures(records: Iterable[Mapping[str, object]], index: pd.Index, leave_out: set[str]) -> pd.DataFrame:
    """Returns a row for each record, with those of its fields that are single values."""
    rows = [
        {
            key: _cell(value)
            for key, value in record.items()
            if key not in leave_out and not isinstance(value, dict | list)
        }
        for record in records
    ]
    return pd.DataFrame(rows, index=index)


def _cell(value: object) -> object:
    return float("nan") if value is None else value
