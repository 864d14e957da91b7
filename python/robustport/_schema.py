"""The parts of the command's JSON that this package reads by name."""

from typing import TypedDict


class WarningDetail(TypedDict, total=False):
    code: str
    assets: list[str]
    text: str


class Allocation(TypedDict, total=False):
    theta: float
    weights: dict[str, float]
    active_weights: dict[str, float]
    worst_case_returns: dict[str, float]
    loss_shares: dict[str, float] | None
    entry_returns: dict[str, float] | None
    stress: dict[str, float] | None
    totals: list[object]
    binding: list[object]
    broken: list[object]


class Portfolio(TypedDict):
    name: str
    allocations: list[Allocation]


class Trade(TypedDict, total=False):
    step: int
    date: str
    weights: dict[str, float]


class Strategy(TypedDict, total=False):
    theta: float | None
    target_breach_rate: float | None
    name: str
    wealth: list[float]
    trades: list[Trade]


class Input(TypedDict):
    kind: str


class Document(TypedDict, total=False):
    """Any answer of the server. Each kind of answer has some of these keys."""

    warning_details: list[WarningDetail]
    # Of every result
    run_id: int | None
    as_of: str
    horizon: int
    input: Input
    timing: dict[str, float]
    # Of solve and sweep
    allocations: list[Allocation]
    # Of evaluate
    portfolios: list[Portfolio]
    # Of backtest
    strategies: list[Strategy]
    rivals: list[Strategy]
    benchmark: Strategy
    dates: list[str]
    # Of an upload
    upload: str
    # Of a failure
    error: str
    code: str
    limits: list[str]
