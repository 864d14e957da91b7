import pickle
import sqlite3
import zipfile

import numpy as np
import pandas as pd
import pytest

import robustport as rp


def test_sweep_equals_the_command(prices, samples, command):
    run = rp.sweep(
        prices,
        theta=np.array([0.5, 1]),
        groups=pd.read_csv(samples / "groups.csv"),
        limits=pd.read_csv(samples / "limits.csv", index_col=0),
        holdings=pd.read_csv(samples / "holdings.csv", index_col=0)["weight"].iloc[::-1],
        benchmark=samples / "benchmark.csv",
        cost_bps=10,
        from_=pd.Timestamp("2021-01-01"),
    )
    want = command(
        "sweep prices.csv --theta 0.5,1 --groups groups.csv --limits limits.csv --holdings holdings.csv"
        " --benchmark benchmark.csv --cost-bps 10 --from 2021-01-01"
    )["allocations"]
    assert run.weights.to_dict() == {level["theta"]: level["weights"] for level in want}
    assert list(run.levels.worst_case) == [level["worst_case"] for level in want]
    assert list(run.levels.status) == ["optimal", "optimal"]
    assert list(run.binding.loc[[1.0], "name"]) == [limit["name"] for limit in want[1]["binding"]]
    assert run.totals.loc[1.0].set_index("name").value["Technology"] <= 0.3 + 1e-9
    assert run.loss_shares.sum().to_numpy() == pytest.approx(1)
    assert run.entry_returns.notna().equals(run.weights.eq(0))
    assert run.broken.empty and run.stress.empty


def test_solve_has_the_commands_default_level(prices, command, recwarn):
    assert rp.solve(prices).weights[1.5].to_dict() == command("solve prices.csv")["allocations"][0]["weights"]
    assert not recwarn.list


def test_own_forecasts_and_covariance_give_the_closed_form():
    assets = [30, 10, 20]
    mean = pd.Series([0.05, 0.08, 0.11], assets)
    covariance = pd.DataFrame([[0.02, 0.005, 0], [0.005, 0.04, 0.01], [0, 0.01, 0.09]], assets, assets)
    run = rp.solve(mean.to_frame("mean"), covariance=covariance.iloc[::-1, ::-1], max_sharpe=True, risk_free=0.02)
    best = np.linalg.solve(covariance, mean - 0.02)
    assert list(run.weights.index) == assets
    assert run.levels.index[0] == pytest.approx(np.sqrt(best @ (mean - 0.02)), abs=1e-7)
    # Near the optimum, weights are off by about the square root of what the objective is.
    assert run.weights.iloc[:, 0].to_numpy() == pytest.approx(best / best.sum(), abs=1e-4)


@pytest.mark.parametrize(
    "labels",
    [
        ["NA", "0700", "700"],
        [7203, 6758, 9984],
        [0, 1, 2],
        [2020, 2021, 2022],
        ['Société, "S.A."', "=A1", " padded "],
        ["nan", "TRUE", 1.5],
    ],
)
def test_labels_are_kept_and_matched(returns, labels):
    plain = returns.iloc[:, :3]
    forecasts = [0.3, 0.1, 0.2]
    caps = {"min": [0.0], "max": [0.1]}
    want = rp.solve(plain, mean=pd.Series(forecasts, plain.columns), limits=pd.DataFrame(caps, plain.columns[:1]))
    got = rp.solve(
        plain.set_axis(labels, axis="columns"),
        mean=pd.Series(forecasts, labels).iloc[::-1],
        limits=pd.DataFrame(caps, labels[:1]),
    )
    assert list(got.weights.index) == labels
    assert list(got.binding.name) == labels[:1]
    assert got.weights.to_numpy() == pytest.approx(want.weights.to_numpy(), abs=1e-9)


def test_labels_with_one_text_are_refused(returns):
    with pytest.raises(rp.InputError, match="told apart"):
        rp.solve(returns.iloc[:, :2].set_axis([1, "1"], axis="columns"))


@pytest.mark.parametrize(
    "reshape",
    [
        lambda prices: prices.pct_change(),
        lambda prices: prices.reset_index(),
        lambda prices: prices.rename_axis(None).iloc[::-1],
        lambda prices: prices.tz_localize("Asia/Tokyo"),
        lambda prices: prices.to_period("D"),
        lambda prices: prices.stack().to_frame("price"),
        lambda prices: pd.concat({"Close": prices, "Volume": prices * 0 + 1000}, axis="columns"),
        lambda prices: [prices.iloc[:, :5], prices.iloc[:, 5:]],
    ],
)
def test_shapes_of_a_history(prices, reshape):
    want, got = rp.solve(prices), rp.solve(reshape(prices))
    assert got.json["as_of"] == want.json["as_of"]
    assert got.weights.loc[prices.columns].to_numpy() == pytest.approx(want.weights.to_numpy(), abs=1e-6)


def test_an_array_is_an_undated_history(returns):
    got = rp.solve(returns.to_numpy(), horizon=252)
    assert list(got.weights.index) == list(range(12))
    assert got.weights.to_numpy() == pytest.approx(rp.solve(returns).weights.to_numpy(), abs=1e-9)


def test_dicts_and_rows_are_tables(prices):
    run = rp.solve(
        prices,
        groups={"ROBOTX": "Tech", "CLOUDX": "Tech"},
        limits={"Tech": (0.5, None), "BONDX": (None, 0.1)},
        stress=[{"scenario": "Crash", "asset": "ROBOTX", "return": -0.3}],
        cash=(0.1, 0.1),
    )
    weights = run.weights[1.5]
    assert pytest.approx(0.5) == weights.ROBOTX + weights.CLOUDX
    assert pytest.approx(0.1) == weights.BONDX
    assert weights.sum() == pytest.approx(0.9)
    assert run.stress.loc["Crash", 1.5] < 0


def test_a_series_named_shares_holds_shares(prices):
    shares = pd.Series({"ROBOTX": 100, "BONDX": 300}, name="shares")
    values = shares * prices.iloc[-1][shares.index]
    held = rp.evaluate(prices, holdings=shares, theta=1).weights.iloc[:, 0]
    assert held[shares.index].to_numpy() == pytest.approx((values / values.sum()).to_numpy())


def test_a_changed_frame_is_read_again(returns):
    returns = returns.copy()
    before = rp.solve(returns, theta=0)
    returns.iloc[:, 2] += 0.002
    assert rp.solve(returns, theta=0).weights[0].idxmax() == "PIXELX" != before.weights[0].idxmax()


def test_the_same_instants_in_another_zone_are_other_dates(prices):
    tokyo = prices.tz_localize("Asia/Tokyo")
    assert rp.solve(tokyo).json["as_of"] == "2025-12-31"
    assert rp.solve(tokyo.tz_convert("Europe/Paris"), horizon=252).json["as_of"] == "2025-12-30"


def test_errors(prices):
    with pytest.raises(rp.Infeasible) as infeasible:
        rp.solve(prices, max_weight=0.01)
    assert "max-weight" in pickle.loads(pickle.dumps(infeasible.value)).limits
    for settings, cause in [
        ({"max_wieght": 0.1}, "max-weight"),
        ({"theta": float("nan")}, "finite"),
        ({"theta": [1, 2]}, "sweep"),
        ({"theta": []}, "empty"),
        ({"holdings": pd.Series({"NOPE": 1.0})}, "NOPE"),
        ({"holdings": np.ones(12) / 12}, "ndarray"),
        ({"groups": "absent.csv"}, "No such file"),
        ({"groups": {"Tech": ["ROBOTX"]}}, "one value"),
        ({"limits": {"ROBOTX": 0.1}}, "pair"),
        ({"limits": pd.Series({"ROBOTX": 0.1})}, "named"),
    ]:
        with pytest.raises(rp.InputError, match=cause):
            rp.solve(prices, **settings)


def test_daily_means_are_not_quietly_taken_as_yearly(returns, recwarn):
    rp.solve(returns, mean=252 * returns.mean())
    rp.solve(returns, mean=returns.mean(), horizon=1)
    rp.solve(returns, mean=(returns.mean() - returns.mean().mean()).sample(frac=1, random_state=1))
    assert not recwarn.list
    with pytest.warns(rp.RobustportWarning, match="multiply them by 252"):
        rp.solve(returns, mean=returns.iloc[100:].mean())


def test_warnings_have_codes_and_labels(prices):
    prices = prices.set_axis(range(100, 112), axis="columns")
    prices.iloc[-10:, 0] = np.nan
    with pytest.warns(rp.RobustportWarning) as caught:
        run = rp.solve(prices)
    assert caught[0].message.assets == [100]
    assert caught[0].message.code == run.warnings[0].code != "other"
    assert caught[0].filename == __file__


def test_evaluate_equals_pandas(returns):
    given = pd.DataFrame({"mine": {"ROBOTX": 0.6, "BONDX": 0.4}, "a=b": {"GOLDX": 1.0}})
    judged = rp.evaluate(returns, [given, "equal"], theta=[0, 1], covariance="sample", max_weight=0.5)
    earned = returns[["ROBOTX", "BONDX"]] @ [0.6, 0.4]
    want = 252 * earned.mean() - 252**0.5 * earned.std()
    assert judged.levels.worst_case["mine", 1] == pytest.approx(want)
    assert judged.weights["equal", 0].to_numpy() == pytest.approx(1 / 12)
    assert set(judged.broken.name) == {"ROBOTX", "GOLDX"}
    named = rp.evaluate(returns, {"a=b": {"GOLDX": 1}}, theta=1, covariance="sample")
    assert named.levels.worst_case["a=b", 1] == judged.levels.worst_case["a=b", 1]


def test_backtest_equals_the_command(prices, command):
    walk = rp.backtest(prices, theta=[0.5, 2], window=252, every=126)
    want = command("backtest prices.csv --theta 0.5,2 --window 252 --every 126")
    final = [strategy["final_wealth"] for strategy in [*want["strategies"], want["benchmark"]]]
    assert list(walk.levels.index) == [0.5, 2, "benchmark"]
    assert list(walk.levels.final_wealth) == final == list(walk.wealth.iloc[-1])
    assert walk.wealth.index[-1] == prices.index[-1]
    assert len(walk.trades.loc[0.5]) == len(want["strategies"][0]["trades"])
    assert walk.weights[2.0].sum().to_numpy() == pytest.approx(1)
    assert "final_wealth" in walk._repr_html_()


def test_only_db_stores(prices, tmp_path):
    assert rp.solve(prices).run_id is None
    assert not list(tmp_path.iterdir())
    run = rp.solve(prices, db="runs.db", portfolio="notebook")
    stored = pd.read_sql("SELECT * FROM positions", sqlite3.connect("runs.db")).set_index("asset")
    assert set(zip(stored.run_id, stored.portfolio, strict=True)) == {(run.run_id, "notebook")}
    assert stored.weight.to_dict() == run.weights[1.5].loc[lambda weight: weight != 0].to_dict()
    again = rp.evaluate(prices, f"run:{run.run_id}", db="runs.db", theta=1.5)
    assert again.levels.worst_case.iloc[0] == pytest.approx(run.levels.worst_case[1.5])


def test_a_result_shows_names_as_text(prices):
    run = rp.solve(prices.rename(columns={"BONDX": "<b>x</b>"}))
    for html in run._repr_html_(), run.page():
        assert "&lt;b&gt;x" in html and "<b>x" not in html
    assert "worst_case" in repr(run)
    run.save("run.xlsx")
    assert "xl/workbook.xml" in zipfile.ZipFile("run.xlsx").namelist()
    with pytest.raises(rp.InputError, match="xlsx"):
        run.save("run.pdf")


@pytest.mark.parametrize(
    "settings",
    [{"max_weight": pd.Series({"BONDX": 0.3})}, {"no_buy": {"BONDX": False}}, {"theta": {1: 2}}],
)
def test_labels_are_not_dropped_from_a_setting(prices, settings):
    with pytest.raises(rp.InputError, match="a value for each label"):
        rp.solve(prices, **settings)


def test_a_column_of_names_is_a_list(prices):
    assert rp.solve(prices, no_buy=pd.Series(["BONDX"])).weights.loc["BONDX"].item() == 0


def test_a_series_of_costs_is_not_taken_for_another_column(prices):
    fees = pd.Series(500, index=prices.columns)
    short = {"holdings": {"BONDX": 1}, "min_weight": -0.2}
    got = rp.solve(prices, costs=fees.rename("borrow-bps"), **short)
    assert got.weights.to_numpy() == pytest.approx(rp.solve(prices, borrow_bps=500, **short).weights.to_numpy())
    with pytest.raises(rp.InputError, match="named 'borrow'"):
        rp.solve(prices, costs=fees.rename("borrow"), **short)


def test_weeks_are_dated_by_their_ends(prices):
    by_period = prices.groupby(prices.index.to_period("W-FRI")).last()
    assert rp.solve(by_period).json["allocations"] == rp.solve(prices.resample("W-FRI").last()).json["allocations"]


@pytest.mark.filterwarnings("ignore:.*nearly riskless")
def test_backtest_with_rivals(prices, command):
    rivals = {"parity": "risk-parity", "bonds": {"BONDX": 1}}
    walk = rp.backtest(prices, theta=1, window=252, every=252, weights=rivals)
    want = command("backtest prices.csv --theta 1 --window 252 --every 252 --weights parity=risk-parity")
    assert walk.wealth["parity"].tolist() == want["rivals"][0]["wealth"]
    bonds = prices["BONDX"].loc[walk.wealth.index]
    assert walk.wealth["bonds"].to_numpy() == pytest.approx((bonds / bonds.iloc[0]).to_numpy())
