import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, TimeSeriesSplit

import robustport as rp


def test_fit_predict_and_score(returns):
    train, test = returns.iloc[:1000], returns.iloc[1000:]
    model = rp.RobustPortfolio(theta=1, max_weight=0.3).fit(train)
    assert model.weights_.to_dict() == rp.solve(train, theta=1, max_weight=0.3).weights[1].to_dict()
    earned = test.to_numpy() @ model.weights_.to_numpy()
    assert model.predict(test.iloc[:, ::-1]).to_numpy() == pytest.approx(earned)
    assert model.score(test) == pytest.approx(np.sqrt(252) * earned.mean() / earned.std(ddof=1))
    assert model.score(test + 0.001) > model.score(test)


def test_cash_earns_the_riskless_return(returns):
    model = rp.RobustPortfolio(cash=0.25, risk_free=0.04).fit(returns)
    assert model.predict(returns * 0).to_numpy() == pytest.approx(0.25 * 0.04 / 252)
    assert model.score(returns * 0) == 0


def test_clone_keeps_every_keyword(returns):
    model = rp.RobustPortfolio(theta=1, mean=returns.mean() * 252, from_="2022-01-01").fit(returns)
    twin = clone(model)
    with pytest.raises(NotFittedError):
        twin.predict(returns)
    assert twin.fit(returns).weights_.equals(model.weights_)
    assert "from_='2022-01-01'" in repr(twin)


def test_grid_search_across_processes(returns):
    grid = {"theta": [0.5, 2], "max_weight": [0.2, 1]}
    splits = TimeSeriesSplit(2)
    search = GridSearchCV(rp.RobustPortfolio(), grid, cv=splits, n_jobs=2, error_score="raise").fit(returns)
    best = rp.RobustPortfolio(**search.best_params_)
    scores = [best.fit(returns.iloc[train]).score(returns.iloc[test]) for train, test in splits.split(returns)]
    assert search.best_score_ == pytest.approx(np.mean(scores))
    assert len(set(search.cv_results_["mean_test_score"])) > 2


def test_what_would_give_wrong_returns_is_refused(prices, returns):
    with pytest.raises(rp.InputError, match="read as prices"):
        rp.RobustPortfolio().fit(prices)
    model = rp.RobustPortfolio().fit(returns)
    with pytest.raises(rp.InputError, match="BONDX"):
        model.predict(returns.drop(columns="BONDX"))
    with pytest.raises(rp.InputError, match="gaps"):
        model.predict(returns.assign(BONDX=returns.BONDX.shift()))
    assert model.score(prices.pct_change()) == model.score(returns)


def test_prices_and_percentages_are_not_scored(prices, returns):
    model = rp.RobustPortfolio(theta=1).fit(returns)
    for wrong in (prices, 1 + returns, 100 * returns):
        with pytest.raises(rp.InputError, match="simple returns"):
            model.score(wrong)
    told = rp.RobustPortfolio(theta=1, input="returns").fit(returns)
    assert told.predict(returns * 0 + 0.6).to_numpy() == pytest.approx(0.6)
