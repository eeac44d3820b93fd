"""The exact risk and cost of any plan for the rail of the reference cases, by a Markov chain."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

STATES = np.arange(70)


class Plan(NamedTuple):
    released: int
    release_years: int
    treated_years: int
    habitat: int


class Rail:
    def __init__(self, scenario: dict[str, Any], habitat_costs: dict[int, float]) -> None:
        self.simulation, self.species, self.habitat_costs = (
            scenario["simulation"],
            scenario["species"][0],
            habitat_costs,
        )
        self.release, self.treatment, _ = self.species["action"]
        self.year = cache(self._year)

    def _year(self, released: int, is_treated: bool, habitat: int) -> NDArray[np.float64]:
        """From the row's count to the column's."""
        (disease,), capacity = self.species["catastrophe"], self.species["carrying_capacity"] * habitat
        chance = disease["probability"] * (self.treatment["probability_multiplier"] if is_treated else 1)
        spared = stats.binom.pmf(STATES, STATES[:, None], 1 - disease["mortality"])
        survivors = stats.binom.pmf(STATES, STATES[:, None], self.species["survival"][0])
        young = stats.poisson.pmf(STATES, STATES[:, None] * self.species["fecundity"][0])
        below = np.array([np.convolve(*pair)[:capacity] for pair in zip(survivors, young, strict=True)])
        capped = np.column_stack([below, 1 - below.sum(axis=1)])
        joined = stats.binom.pmf(STATES - STATES[: capacity + 1, None], released, self.release["survival"])
        return ((1 - chance) * np.eye(len(STATES)) + chance * spared) @ capped @ joined

    def risk(self, plan: Plan) -> float:
        alive = np.eye(len(STATES))[self.species["initial"]]
        for year in range(1, self.simulation["years"] + 1):
            released = plan.released if year <= plan.release_years else 0
            alive = alive @ self.year(released, year <= plan.treated_years, plan.habitat)
            if year >= self.species["assess_from_year"]:
                alive[: self.species["quasi_extinction_threshold"]] = 0
        return float(1 - alive.sum())

    def cost(self, plan: Plan) -> float:
        worth = (1 + self.simulation["discount_rate"]) ** -np.arange(1, self.simulation["years"] + 1)
        release = self.release["cost_per_year"] + plan.released * self.release["cost_per_animal"]
        treatment = self.treatment["cost_per_year"] * worth[: plan.treated_years].sum()
        return float(
            release * worth[: plan.release_years].sum() + treatment + self.habitat_costs[plan.habitat] * worth.sum()
        )
