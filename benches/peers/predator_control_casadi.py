"""`predator-control` by direct collocation in CasADi, solved by IPOPT from five starts."""

from typing import Any

import casadi
import numpy as np

# With 20, the current plan's gain misses the spec's accuracy.
INTERVALS = 30
DEGREE = 3
# Removal rates and protected shares.
STARTS = [(0.0, 0.0), (0.0, 0.5), (0.0, 0.9), (0.2, 0.5), (0.4, 0.0)]


class Programme:
    """One programme serves every option, which differ only in their bounds."""

    def __init__(self, keys: dict[str, Any], intervals: int = INTERVALS) -> None:
        prey, predator, predation = keys["prey"], keys["predator"], keys["predation"]
        self.money, self.intervals = prey["existence_value"], intervals
        self.start = np.log([prey["initial"], predator["initial"]])
        discount, removal_cost = keys["economics"]["discount_rate"], keys["removal"]["cost"] / self.money

        logs, effort = casadi.SX.sym("logs", 2), casadi.SX.sym("effort", 2)
        numbers, attack = casadi.exp(logs), predation["attack_rate"] * casadi.exp(-effort[1])
        growth = casadi.vertcat(
            prey["growth_rate"] * (1 - numbers[0] / prey["carrying_capacity"]) - attack * numbers[1],
            predator["growth_rate"] * (1 - numbers[1] / predator["carrying_capacity"])
            + predation["conversion_efficiency"] * attack * numbers[0]
            - effort[0],
        )
        benefit = casadi.log1p(numbers[0]) + predator["existence_value"] / self.money * casadi.log1p(numbers[1])
        cost = removal_cost * effort[0] + keys["exclosures"]["cost"] / self.money * casadi.expm1(effort[1])
        model = casadi.Function("model", [logs, effort], [growth, benefit - cost])

        points = casadi.collocation_points(DEGREE, "radau")
        slopes, _, weights = casadi.collocation_coeff(points)
        years = np.expm1(np.linspace(0, 1, intervals + 1) * 5.5) / np.expm1(5.5) * 18 / discount
        cull, efforts = casadi.SX.sym("cull"), casadi.SX.sym("efforts", 2, intervals)
        states = casadi.SX.sym("states", 2, DEGREE * intervals)
        state: Any = self.start - casadi.vertcat(0, cull)
        value, gaps = -removal_cost * cull, []
        for step, (year, length) in enumerate(zip(years, np.diff(years), strict=False)):
            inside = states[:, DEGREE * step : DEGREE * (step + 1)]
            rates, rewards = model(inside, efforts[:, step])
            gaps.append(casadi.vec(casadi.horzcat(state, inside) @ slopes - length * rates))
            value += length * (rewards * np.exp(-discount * (year + length * np.array([points])))) @ weights
            state = inside[:, -1]
        problem = {
            "x": casadi.vertcat(cull, casadi.vec(efforts), casadi.vec(states)),
            "f": -value,
            "g": casadi.vertcat(*gaps),
        }
        options: dict[str, Any] = {
            "print_time": False,
            "show_eval_warnings": False,
            "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-7},
        }
        self.solver = casadi.nlpsol("solver", "ipopt", problem, options)

    def best(self, low: tuple[float, float], high: tuple[float, float]) -> float:
        """The best net benefit found between these efforts, each a removal rate and a share."""

        def variables(cull: float, effort: Any, logs: Any) -> np.ndarray:
            held = [effort[0], -np.log1p(-effort[1])]
            return np.concatenate([[cull], np.tile(held, self.intervals), np.tile(logs, DEGREE * self.intervals)])

        bounds = {
            "lbx": variables(0, low, [-np.inf] * 2),
            "ubx": variables(np.inf if high[0] == np.inf else 0, high, [12] * 2),
        }
        starts = {tuple(np.clip(start, low, high)) for start in STARTS}
        runs = (self.solver(x0=variables(0, start, self.start), lbg=0, ubg=0, **bounds) for start in starts)
        return float(-self.money * min(float(run["f"]) for run in runs if self.solver.stats()["success"]))

    def options(self, current: tuple[float, float]) -> dict[str, float]:
        none, nearly_all = (0.0, 0.0), 1 - 1e-9
        return {
            "best": self.best(none, (np.inf, nearly_all)),
            "removal_only": self.best(none, (np.inf, 0.0)),
            "exclosures_only": self.best(none, (0.0, nearly_all)),
            "no_management": self.best(none, none),
            "current_plan": self.best(current, current),
        }
