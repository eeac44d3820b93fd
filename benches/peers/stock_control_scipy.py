"""`stock-control` by the spec's method on SciPy, for logistic growth and a saturating benefit."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


def solve(keys: dict[str, Any]) -> tuple[list[float], list[float]]:
    """The value at each starting stock, and the thresholds."""
    capacity, rate = keys["population"]["carrying_capacity"], keys["population"]["growth_rate"]
    maximum, scale = keys["benefit"]["maximum"], keys["benefit"]["stock_scale"]
    damage, discount = keys["damage"]["at_capacity"] / capacity**2, keys["economics"]["discount_rate"]
    first, peak = keys["harvest"]["first_animal_value"], keys["harvest"]["most_profitable_rate"]

    def growth(stock: Any) -> Any:
        return rate * stock * (1 - stock / capacity)

    def backwards(_: float, state: Any, exp: Callable[[Any], Any] = math.exp) -> list[Any]:
        stock, price = state
        welfare = maximum / scale * exp(-stock / scale) - 2 * damage * stock
        return [
            peak * (1 - price / first) - growth(stock),
            welfare - (discount - rate * (1 - 2 * stock / capacity)) * price,
        ]

    def imbalance(stock: Any) -> Any:
        return backwards(0, (stock, first * (1 - growth(stock) / peak)), np.exp)[1]

    def value(stock: float, price: float) -> float:
        taken = peak * (1 - price / first)
        welfare = -maximum * math.expm1(-stock / scale) - damage * stock**2
        return float(welfare + first * taken * (1 - taken / (2 * peak)) + price * (growth(stock) - taken)) / discount

    events: list[Any] = [lambda t, y: backwards(t, y)[0], lambda _, y: y[0] + 1e-6, lambda _, y: y[0] - 2 * capacity]
    for event in events:
        event.terminal = True

    def branch(start: np.ndarray) -> tuple[float, float, Callable[[float], float]]:
        path = solve_ivp(backwards, (0, 1e4), start, "DOP853", events=events, dense_output=True, rtol=1e-9, atol=1e-9)

        def value_at(stock: float) -> float:
            years = brentq(lambda years: path.sol(years)[0] - stock, 0, path.t[-1], xtol=1e-9)
            return value(stock, path.sol(years)[1])

        low, high = sorted(path.y[0, [0, -1]])
        return low + 1e-9, high - 1e-9, value_at

    grid = np.concatenate([np.geomspace(1e-9, 0.01, 100), np.linspace(0.0125, 1, 400)]) * capacity
    branches = []
    for left in np.flatnonzero(np.diff(np.sign(imbalance(grid)))):
        stock = brentq(imbalance, grid[left], grid[left + 1], xtol=1e-12)
        price, slope = first * (1 - growth(stock) / peak), rate * (1 - 2 * stock / capacity)
        bend = 2 * rate / capacity * price + maximum / scale**2 * math.exp(-stock / scale) + 2 * damage
        rates, directions = np.linalg.eig([[slope, peak / first], [bend, discount - slope]])
        if rates.real.min() < 0:
            away = directions[:, rates.argmin()] / directions[0, rates.argmin()] * 1e-7 * stock
            branches += [branch(np.array([stock, price]) + side * away) for side in (-1, 1)]

    values = [
        max(at(stock) for low, high, at in branches if low <= stock <= high)
        for stock in keys["report"]["starting_stocks"]
    ]
    pairs = zip(branches[1::2], branches[2::2], strict=False)
    return values, [brentq(lambda x, a=a, b=b: a[2](x) - b[2](x), b[0], a[1], xtol=1e-7) for a, b in pairs]
