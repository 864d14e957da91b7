"""The scikit-learn estimator."""

from __future__ import annotations

import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from ._commands import solve
from ._errors import InputError
from ._request import Setting

LARGEST_TYPICAL_RETURN = 0.5
NEEDS_RETURNS = (
    'predict and score need simple returns, such as prices.pct_change(); if that is what it holds, give input="returns"'
)


class RobustPortfolio(BaseEstimator):
    """The portfolio with the best worst case, as a scikit-learn estimator.

    It takes the keywords of :func:`robustport.solve`, and any of them may be searched over. ``X`` holds simple
    returns, with a column for each asset. After ``fit``, ``weights_`` is a Series and ``run_`` the whole result.
    """

    def __init__(self, theta: float | None = None, **settings: Setting) -> None:
        self._names: list[str] = []
        self.set_params(theta=theta, **settings)

    # The command has too many flags to repeat in a signature, from which scikit-learn would read them.
    def get_params(self, deep: bool = True) -> dict[str, Setting]:
        return {name: getattr(self, name) for name in self._names}

    def set_params(self, **settings: Setting) -> RobustPortfolio:
        self._names = sorted({*self._names, *settings})
        for name, value in settings.items():
            setattr(self, name, value)
        return self

    def fit(self, X: pd.DataFrame, y: None = None) -> RobustPortfolio:
        run = solve(pd.DataFrame(X), **self.get_params())  # type: ignore[arg-type]
        kind = run.json["input"]["kind"]
        if kind != "returns":
            raise InputError(f"X was read as {kind}, but {NEEDS_RETURNS}")
        self.run_ = run
        self.weights_ = run.weights.iloc[:, 0].rename("weight")
        return self

    def predict(self, X: pd.DataFrame) -> pd.Series:
        """Returns what the weights earn on each row, before costs. Columns are matched by name."""
        check_is_fitted(self, "weights_")
        returns = pd.DataFrame(X)
        held = self.weights_[self.weights_ != 0]
        missing = [asset for asset in held.index if asset not in returns.columns]
        if missing:
            raise InputError(f"X lacks assets that are held: {missing}")
        # A row without any return, such as the first of pct_change, stays empty.
        gaps = returns.dropna(how="all").loc[:, held.index].isna().any()
        if gaps.any():
            raise InputError(f"X has gaps in assets that are held: {list(gaps.index[gaps])}")
        self._check_scale(returns.loc[:, held.index])
        cash = 1 - held.sum()
        return (returns.loc[:, held.index] @ held + cash * self._riskless_return()).rename("return")

    def score(self, X: pd.DataFrame, y: None = None) -> float:
        """Returns the Sharpe ratio over the horizon of what ``predict`` gives, so higher is better."""
        excess = self.predict(X).dropna() - self._riskless_return()
        if len(excess) < 2:
            raise InputError("a score needs at least two rows of returns")
        if excess.max() == excess.min():
            # Taking no risk earns no reward for risk.
            return 0.0
        return float(excess.mean() / excess.std() * self.run_.json["horizon"] ** 0.5)

    def _check_scale(self, returns: pd.DataFrame) -> None:
        """Refuses what looks like prices or percentages, since only the rows given to fit pass the command's reader."""
        if getattr(self, "input", None) == "returns":
            return
        if (returns < -1).any(axis=None) or returns.abs().median().median() > LARGEST_TYPICAL_RETURN:
            raise InputError(f"X looks like prices or percentages, but {NEEDS_RETURNS}")

    def _riskless_return(self) -> float:
        """Returns what cash earns in one row."""
        over_horizon: float = getattr(self, "risk_free", None) or 0.0
        return over_horizon / self.run_.json["horizon"]
