"""The optimal-control solvers beside their peers."""

from functools import partial

import numpy as np
from harness import CASES, duration, heading, in_library, require, rewild, row, scenario, timed
from peers import predator_control_casadi, stock_control_scipy


def stock_control() -> None:
    path = CASES / "stock-control" / "two-targets.toml"
    ours = rewild(path, tries=200)
    seconds, (values, thresholds) = timed(partial(stock_control_scipy.solve, scenario(path)), 20)
    mine = [start["value"] for start in ours.result["starts"]] + [it["stock"] for it in ours.result["thresholds"]]
    difference = np.abs(np.divide(mine, values + thresholds) - 1).max()
    require(difference < 1e-6, f"the values or thresholds differ by {difference:.1e}")
    heading(["two-targets", "rewild", "SciPy", "ratio", "largest difference"])
    for work, taken in (("the whole command", ours.seconds), ("reading and solving", in_library(path, 2000))):
        row(work, duration(taken), duration(seconds), f"{seconds / taken:.0f}x", f"{difference:.0e}")


def predator_control() -> None:
    path = CASES / "predator-control" / "plover-benchmark.toml"
    ours, keys = rewild(path, tries=20), scenario(path)
    current = keys["current_plan"]["removal_rate"], keys["current_plan"]["exclosure_share"]
    seconds, values = timed(partial(predator_control_casadi.Programme(keys).options, current))
    plans = [(ours.result[option], value) for option, value in values.items()]
    gap = max(abs(plan["net_benefit"] - value) / (5e-5 * abs(plan["gain"]) + 1e-6 * value) for plan, value in plans)
    require(gap < 1, f"the net benefits differ by {gap:.1f} times the accuracy promised")
    heading(["all options", "rewild", "CasADi", "ratio", "largest difference, of that allowed"])
    row("plover-benchmark", duration(ours.seconds), duration(seconds), f"{seconds / ours.seconds:.0f}x", f"{gap:.2f}")
