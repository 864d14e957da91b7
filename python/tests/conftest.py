import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

SAMPLES = Path(__file__).resolve().parents[2] / "samples"


@pytest.fixture
def samples():
    return SAMPLES


@pytest.fixture
def prices():
    return pd.read_csv(SAMPLES / "prices.csv", index_col=0, parse_dates=True)


@pytest.fixture
def returns(prices):
    return prices.pct_change().iloc[1:]


@pytest.fixture
def command():
    """Runs the command among the samples, and returns its JSON."""

    def run(line):
        arguments = [sys.executable, "-m", "robustport", *line.split(), "--format=json", "--no-store"]
        return json.loads(subprocess.check_output(arguments, cwd=SAMPLES))

    return run


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
