#!/usr/bin/env python3
"""Time robustport's sweep against general solvers, on simulated daily returns.

    go build ./cmd/robustport
    python3 benchmarks/compare.py ./robustport

It needs NumPy, SciPy 1.9 or later, Clarabel and CVXOPT. These are from conda-forge:

    micromamba create -p ./peers -c conda-forge scipy clarabel cvxopt

robustport solves 50 levels, and is charged the least solve_seconds of three runs,
proofs included. A peer starts afresh at each level, so it solves a few, evenly
spaced, and is charged their mean time for all 50. None is charged for reading
or estimating. The exit code is 1 unless all converge and their optima agree.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import clarabel
import cvxopt
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

Array: TypeAlias = NDArray[np.float64]

HORIZON = 252  # rows
LEVELS = 50
SECTORS = 10
INDUSTRY_SIZE = 3
TAIL = 0.05
AGREEMENT = 1e-6  # CVXOPT stops at a gap of 1e-7, or of 1e-6 of the optimum


class Failure(Exception):
    """A reason why two times cannot be compared."""


@dataclass(frozen=True)
class Group:
    name: str
    members: range
    least: float
    most: float


@dataclass(frozen=True)
class Case:
    """A set and a mandate. The levels rise in equal steps to top_theta."""

    top_theta: float = 3
    cvar: bool = False
    min_weight: float = 0
    groups: list[Group] = field(default_factory=list)
    tracking_cap: float | None = None  # against equal weights


def cases(assets: int) -> dict[str, Case]:
    sectors = [Group(f"sector{k}", range(k, assets, SECTORS), 0.6 / SECTORS, 1.4 / SECTORS) for k in range(SECTORS)]
    industries = [
        Group(f"industry{first}", range(first, min(first + INDUSTRY_SIZE, assets)), 0, 2.5 * INDUSTRY_SIZE / assets)
        for first in range(0, assets, INDUSTRY_SIZE)
    ]
    return {
        "long-only": Case(),
        "long-short": Case(min_weight=-8 / assets),
        "groups": Case(groups=sectors + industries),
        "tracking": Case(tracking_cap=0.03),
        "cvar": Case(top_theta=1, cvar=True),
    }


def simulate(days: int, assets: int, seed: int) -> Array:
    """Returns from a market, sectors and noise, with fat tails, rounded as a file would have them."""
    random = np.random.default_rng(seed)

    def shocks(columns: int) -> Array:
        return random.standard_t(5, (days, columns)) / math.sqrt(5 / 3)

    market = (0.0003 + 0.011 * shocks(1)) * random.uniform(0.5, 1.5, assets)
    sector = 0.006 * shocks(SECTORS)[:, np.arange(assets) % SECTORS]
    own = shocks(assets) * random.uniform(0.008, 0.022, assets)
    returns: Array = np.maximum(market + sector + own, -0.9)
    return returns.round(6)


def write_history(path: Path, returns: Array) -> None:
    dates = np.busday_offset("2001-01-01", np.arange(len(returns)), roll="forward")
    lines = [["date", *(f"A{i}" for i in range(returns.shape[1]))]]
    lines += [[str(date), *(f"{r:.6f}" for r in row)] for date, row in zip(dates, returns, strict=True)]
    path.write_text("".join(",".join(cells) + "\n" for cells in lines))


def sweep(binary: Path, history: Path, case: Case, thetas: Array) -> tuple[float, Array]:
    """robustport's solving time, and its optimum at each level."""
    command = [
        str(binary),
        "sweep",
        history.name,
        "--no-store",
        "--format=json",
        "--input=returns",
        "--covariance=sample",
    ]
    command += [f"--horizon={HORIZON}", f"--min-weight={case.min_weight}", "--theta=" + ",".join(map(str, thetas))]
    if case.cvar:
        command += ["--set=cvar", f"--tail={TAIL}"]
    if case.tracking_cap:
        command += ["--benchmark=equal", f"--max-tracking-error={case.tracking_cap}"]
    if case.groups:
        members = [f"A{i},{group.name}" for group in case.groups for i in group.members]
        limits = [f"{group.name},{group.least or ''},{group.most}" for group in case.groups]
        history.with_name("groups.csv").write_text("\n".join(["asset,group", *members, ""]))
        history.with_name("limits.csv").write_text("\n".join(["name,min,max", *limits, ""]))
        command += ["--groups=groups.csv", "--limits=limits.csv"]
    # Neither the reader's config file nor their variables may change the problem.
    env = {name: value for name, value in os.environ.items() if not name.startswith("ROBUSTPORT_")}
    done = subprocess.run(command, cwd=history.parent, env=env, capture_output=True, text=True, check=False)
    if done.returncode:
        raise Failure(done.stderr.strip())
    result = json.loads(done.stdout)
    for level in result["allocations"]:
        if level["status"] != "optimal":
            raise Failure(f"robustport's status at theta {level['theta']} is {level['status']}")
    return result["timing"]["solve_seconds"], np.array([level["worst_case"] for level in result["allocations"]])


@dataclass(frozen=True)
class ConeProgram:
    """Minimise cost.x, where budget.x = 1 and right - left x is nonnegative in its first rows, and then in cones."""

    cost: Array
    budget: Array
    left: Array
    right: Array
    nonnegative: int
    cones: list[int]


def cone_program(returns: Array, case: Case, theta: float) -> ConeProgram:
    """Maximise mean.w - theta s over x = (w, s), where |U w| <= s and U'U = S."""
    n = returns.shape[1]
    upper = np.linalg.cholesky(HORIZON * np.cov(returns, rowvar=False)).T
    weights, risk = np.eye(n, n + 1), np.eye(1, n + 1, n)
    # Each pair (G, h) asks for h - G (w, s) to be nonnegative, or to lie in a second-order cone.
    linear = [(-weights, np.full(n, -case.min_weight))]
    for group in case.groups:
        total = weights[group.members].sum(axis=0, keepdims=True)
        linear.append((total, np.array([group.most])))
        if group.least:
            linear.append((-total, np.array([-group.least])))
    cones = [(-np.vstack([risk, upper @ weights]), np.zeros(n + 1))]
    if case.tracking_cap:
        cones.append((np.vstack([0 * risk, upper @ weights]), np.append(case.tracking_cap, upper.mean(axis=1))))
    return ConeProgram(
        cost=np.append(-HORIZON * returns.mean(axis=0), theta),
        budget=1 - risk,
        left=np.vstack([left for left, _ in linear + cones]),
        right=np.concatenate([right for _, right in linear + cones], dtype=float),
        nonnegative=sum(len(right) for _, right in linear),
        cones=[len(right) for _, right in cones],
    )


def by_clarabel(returns: Array, case: Case, theta: float) -> tuple[float, float]:
    """The time and the optimum of the cone program."""
    program = cone_program(returns, case, theta)
    left, right = sparse.csc_matrix(np.vstack([program.budget, program.left])), np.append(1, program.right)
    no_quadratic = sparse.csc_matrix((len(program.cost), len(program.cost)))
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(program.nonnegative)]
    cones += [clarabel.SecondOrderConeT(size) for size in program.cones]
    settings = clarabel.DefaultSettings()
    settings.verbose = False

    start = time.perf_counter()
    answer = clarabel.DefaultSolver(no_quadratic, program.cost, left, right, cones, settings).solve()
    seconds = time.perf_counter() - start
    if answer.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise Failure(f"Clarabel did not converge at theta {theta}")
    return seconds, -answer.obj_val


def by_cvxopt(returns: Array, case: Case, theta: float) -> tuple[float, float]:
    """The time and the optimum of the cone program."""
    program = cone_program(returns, case, theta)
    sizes = {"l": program.nonnegative, "q": program.cones, "s": []}
    cost, left, right = (cvxopt.matrix(part) for part in (program.cost, program.left, program.right))
    budget = cvxopt.matrix(program.budget), cvxopt.matrix(1.0)

    start = time.perf_counter()
    # Cholesky is quicker here than the default, QR.
    answer = cvxopt.solvers.conelp(
        cost, left, right, sizes, *budget, kktsolver="chol", options={"show_progress": False}
    )
    seconds = time.perf_counter() - start
    if answer["status"] != "optimal":
        raise Failure(f"CVXOPT did not converge at theta {theta}")
    return seconds, -answer["primal objective"]


def by_highs(returns: Array, _: Case, theta: float) -> tuple[float, float]:
    """The time and the optimum of long-only cvar, from the market's side, which HiGHS solves sooner.

    The market weights the days by p, to minimise the return z of the best asset.
    """
    days, n = returns.shape
    mean = returns.mean(axis=0)
    deviations = np.sqrt(HORIZON) * (returns - mean)
    z = np.eye(1, days + 1)
    none_beats_z = np.hstack([np.full((n, 1), -1), theta * deviations.T])
    bounds = [(None, None)] + days * [(0, 1 / (TAIL * days))]

    start = time.perf_counter()
    answer = linprog(z[0], A_ub=none_beats_z, b_ub=-HORIZON * mean, A_eq=1 - z, b_eq=[1], bounds=bounds, method="highs")
    seconds = time.perf_counter() - start
    if not answer.success:
        raise Failure(f"HiGHS did not converge at theta {theta}: {answer.message}")
    return seconds, answer.fun


def peers(case: Case) -> dict[str, Callable[[Array, Case, float], tuple[float, float]]]:
    return {"HiGHS": by_highs} if case.cvar else {"Clarabel": by_clarabel, "CVXOPT": by_cvxopt}


def measure(binary: Path, history: Path, returns: Array, case: Case, peer_levels: int) -> list[list[str]]:
    """The cells of a case's rows, one for each peer."""
    thetas = np.round(case.top_theta * np.arange(1, LEVELS + 1) / LEVELS, 9)
    ours, optima = min((sweep(binary, history, case, thetas) for _ in range(3)), key=lambda run: run[0])
    sample = [(2 * k + 1) * LEVELS // (2 * peer_levels) for k in range(peer_levels)]
    rows = []
    for peer, solve in peers(case).items():
        seconds, peer_optima = np.array([solve(returns, case, thetas[k]) for k in sample]).T
        difference = np.abs(optima[sample] - peer_optima).max()
        if not difference <= AGREEMENT * max(1, np.abs(peer_optima).max()):
            raise Failure(f"{peer}'s optima differ by {difference:.1e}")
        theirs = LEVELS * seconds.mean()
        rows.append([peer, f"{theirs:.3g} s", f"{1000 * ours:.1f} ms", f"{theirs / ours:,.0f}x", f"{difference:.0e}"])
    return rows


def print_row(*cells: str) -> None:
    print("|", " | ".join(f"{cell:<10}" for cell in cells), "|", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="the built command")
    parser.add_argument(
        "--case", action="append", choices=list(cases(SECTORS)), help="run only this one; may be repeated"
    )
    parser.add_argument("--assets", type=int, default=400, help="default %(default)s")
    parser.add_argument("--days", type=int, default=2520, help="default %(default)s")
    parser.add_argument(
        "--peer-levels", type=int, default=5, help="how many levels the peer solves, default %(default)s"
    )
    parser.add_argument("--seed", type=int, default=1, help="default %(default)s")
    args = parser.parse_args()
    if not args.binary.is_file():
        parser.error(f"{args.binary} is not a file; build it with: go build ./cmd/robustport")
    if not SECTORS <= args.assets < args.days:
        parser.error(f"--assets must be at least {SECTORS}, and fewer than --days")
    if not 1 <= args.peer_levels <= LEVELS:
        parser.error(f"--peer-levels must be from 1 to {LEVELS}")

    returns, every, failed = simulate(args.days, args.assets, args.seed), cases(args.assets), False
    print(f"{args.assets} assets, {args.days} days, {LEVELS} levels, seed {args.seed}\n")
    header = ["Case", "Peer", "Its time", "robustport", "Ratio", "Differ by"]
    print_row(*header)
    print_row(*["---"] * len(header))
    with tempfile.TemporaryDirectory() as folder:
        history = Path(folder, "returns.csv")
        write_history(history, returns)
        for name in args.case or every:
            try:
                for row in measure(args.binary.resolve(), history, returns, every[name], args.peer_levels):
                    print_row(name, *row)
            except Failure as failure:
                print(f"{name}: {failure}", file=sys.stderr)
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
