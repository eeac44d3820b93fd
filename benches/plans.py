"""The true regret of the plan that is chosen, against the replicates spent: ours, an even split's and Optuna's."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np
import optuna
from harness import CASES, ROOT, heading, require, row, scenario
from peers.rail_exact import Plan, Rail

import rewild

SEEDS = range(1, 21)
REGRET = 0.01
EFFORTS = [round(1000 * 2**step) for step in range(14)]
HABITAT_COSTS = {1: 0.0, 2: 1500.0, 4: 5000.0}
RAIL = CASES / "plan" / "rail.toml"
CHAIN = Rail(scenario(RAIL), HABITAT_COSTS)


@cache
def affordable(case: str) -> dict[Plan, float]:
    """Each plan within the budget, and its regret."""
    budget = scenario(CASES / "plan" / f"{case}.toml")["budget"]
    plans = itertools.starmap(Plan, itertools.product(range(13), range(1, 11), range(1, 26), HABITAT_COSTS))
    risks = {plan: CHAIN.risk(plan) for plan in plans if CHAIN.cost(plan) <= budget}
    least = min(risks.values())
    return {plan: risk - least for plan, risk in risks.items()}


def simulated(plan: Plan, replicates: int, seed: int) -> float:
    paths = ["release.number", "release.last_year", "treatment.last_year", "habitat.carrying_capacity_multiplier"]
    changes = {f"species.rail.action.{path}": value for path, value in zip(paths, plan, strict=True)}
    outcome = rewild.run(RAIL, changes, seed=seed, replicates=replicates, threads=1, quiet=True)
    return float(outcome.result["species"]["rail"]["quasi_extinction_risk"])


def ours(case: str, effort: int, seed: int) -> float:
    path, changes = CASES / "plan" / f"{case}.toml", {"search.effort": effort}
    result = rewild.run(path, changes, seed=seed, replicates=2, threads=1, quiet=True).result
    require(result["replicates_spent"] <= effort, "the search overspent")
    return affordable(case)[Plan(**result["best"]["choices"])]


def even_split(case: str, effort: int, seed: int) -> float:
    """Over the affordable plans only, and with one seed for all, as a skilled user would do it."""
    plans = affordable(case)
    return plans[min(plans, key=lambda plan: (simulated(plan, effort // len(plans), seed), -CHAIN.cost(plan)))]


def with_optuna(case: str, replicates: int, seed: int) -> list[float]:
    """The regret at each of the efforts. Plans over the budget, and plans met before, cost no replicates."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    plans, budget = affordable(case), scenario(CASES / "plan" / f"{case}.toml")["budget"]
    seen: dict[Plan, float] = {}

    def objective(trial: optuna.Trial) -> float:
        ranges = zip(Plan._fields, [(0, 12), (1, 10), (1, 25), (0, 2)], strict=True)
        *numbers, habitat = (trial.suggest_int(name, *ends) for name, ends in ranges)
        plan = Plan._make([*numbers, 2**habitat])
        if plan in plans and plan not in seen:
            seen[plan] = simulated(plan, replicates, seed)
        return seen.get(plan, CHAIN.cost(plan) / budget)

    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)).optimize(objective, n_trials=250)
    return [plans[min(list(seen)[: max(1, effort // replicates)], key=seen.__getitem__)] for effort in EFFORTS]


def needed(regrets: list[float]) -> float:
    """The effort at which the mean regret first reaches the goal, between neighbouring efforts on a log scale."""
    for effort, before, regret in zip(EFFORTS, [np.nan, *regrets], regrets, strict=False):
        if regret <= REGRET:
            return effort if np.isnan(before) else effort / 2 ** ((REGRET - regret) / (before - regret))
    return np.inf


def regret() -> None:
    expected = [CHAIN.risk(Plan(4, 3, 5, 1)), CHAIN.cost(Plan(4, 3, 5, 1))]
    require(np.allclose(expected, [0.79155, 92132.369], rtol=1e-5), "the chain disagrees with the reference cases")
    for case in ("rail-small-budget", "rail-large-budget"):
        plans = len(affordable(case))
        with ProcessPoolExecutor() as pool:

            def until_reached(method: Any, least: int, case: str = case) -> Iterator[float]:
                for effort in EFFORTS:
                    mean = np.nan if effort < least else np.mean(list(pool.map(partial(method, case, effort), SEEDS)))
                    yield float(mean)
                    if mean <= REGRET:
                        return

            each = [np.mean(list(pool.map(partial(with_optuna, case, it), SEEDS)), axis=0) for it in (200, 600, 1800)]
            curves = [list(until_reached(ours, 0)), list(until_reached(even_split, 10 * plans)), np.min(each, axis=0)]
        heading([f"{case}: replicates", "rewild", f"even split over {plans:,}", "Optuna"])
        for effort, *regrets in itertools.zip_longest(EFFORTS, *curves, fillvalue=np.nan):
            if not np.isnan(regrets[:2]).all():
                row(f"{effort:,}", *("" if np.isnan(it) else f"{it:.4f}" for it in regrets))
        mine, *theirs = (needed(list(curve)) for curve in curves)
        row(f"needed for {REGRET}", *(f"{it:,.0f}" for it in (mine, *theirs)))
        row("the better peer over ours", f"{min(theirs) / mine:.1f}x", "", "")


def twelve_choices() -> None:
    """Both sides spend the same replicates; then both winners are valued on the same fresh ones."""
    path = ROOT / "benches" / "scenarios" / "four-islands-plan.toml"
    keys = scenario(path)
    heading(["twelve choices: seed", "rewild's risk", "best of 1,000 random plans", "of which affordable"])

    def valued(values: list[float], replicates: int, seed: int) -> tuple[float, float]:
        changes = {}
        for choice, value in zip(keys["choice"], values, strict=True):
            # The habitat's multiplier and its cost move together.
            sizes = zip(choice["key"], [1, 600], strict=False) if "operation" in choice else [(choice["key"], 1)]
            changes.update({key: value * size for key, size in sizes})
        result = rewild.run(
            path.with_name(keys["scenario"]), changes, seed=seed, replicates=replicates, quiet=True
        ).result
        return result["species"]["rail"]["quasi_extinction_risk"], result["mean_cost"]

    for seed in range(1, 6):
        chance, best = np.random.default_rng(seed), rewild.run(path, seed=seed, replicates=2, quiet=True).result["best"]
        ranges = [(*it["range"], it.get("whole")) for it in keys["choice"]]
        columns = [
            chance.integers(low, high + 1, 1000) if whole else chance.uniform(low, high, 1000)
            for low, high, whole in ranges
        ]
        drawn = [plan for plan in np.column_stack(columns).tolist() if valued(plan, 1, seed)[1] <= keys["budget"]]
        theirs = min(drawn, key=partial(valued, replicates=keys["search"]["effort"] // len(drawn), seed=seed))
        mine, random = (valued(plan, 40_000, 999)[0] for plan in (list(best["choices"].values()), theirs))
        row(str(seed), f"{mine:.3f}", f"{random:.3f}", str(len(drawn)))
