"""How often `estimate`'s intervals cover the truth that `viability` simulated, and its time on large tables."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from harness import duration, heading, row, timed
from numpy.typing import NDArray

import rewild

SERIES = 1000
ANIMALS = 50


def futures(years: int, replicates: int, has_chance: bool, **species: Any) -> NDArray[np.float64]:
    """A row for each replicate, and a column for each year from 0."""
    simulation = {"years": years, "replicates": replicates, "demographic_noise": has_chance}
    keys = {"format": 1, "model": "viability", "simulation": simulation, "species": [{"name": "x", **species}]}
    totals = rewild.run(keys, {"output.replicate_totals": True}, seed=years, quiet=True).tables["replicate_totals"]
    return totals.pivot(index="replicate", columns="year", values=totals.columns[-1]).to_numpy()


def estimated(part: str, folder: str, **columns: Any) -> Any:
    """A call that estimates from these columns."""
    path = Path(folder, "records.csv")
    pandas.DataFrame(columns).to_csv(path, index=False)
    return lambda **options: rewild.run(
        {"format": 1, "model": "estimate", part: {"file": path}}, quiet=True, **options
    ).result[part]


def covered(found: list[Any], field: str, truth: float) -> str:
    return f"{np.mean([it[field][0] <= truth <= it[field][1] for it in found if it and it[field]]):.0%}"


def coverage() -> None:
    shares: dict[str, list[str]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for years in (10, 20, 40):
            weather = {"survival": 0, "environment": {"fecundity_cv": 0.15}, "initial": 200}
            variance, crowding = np.log1p(0.15**2), {"kind": "ricker", "max_growth_rate": 1.5}
            free, ricker = (
                [
                    estimated("growth", folder, year=range(years), count=it)()
                    for it in futures(years - 1, SERIES, False, **keys)
                ]
                for keys in (
                    {**weather, "fecundity": 1},
                    {**weather, "fecundity": 1.5, "density": crowding, "carrying_capacity": 200},
                )
            )
            fits, typical = [it["ricker"] for it in ricker], np.log(1.5) - variance / 2
            found = {
                "Mean log growth": covered(free, "interval", -variance / 2),
                "Its variance": covered(free, "variance_interval", variance),
                "Ricker's maximum growth rate": covered(fits, "max_growth_rate_interval", np.exp(typical)),
                "Ricker's carrying capacity": covered(fits, "carrying_capacity_interval", 200 * typical / np.log(1.5)),
                "Crowding chosen where there is none": f"{np.mean([it['best'] != 'none' for it in free]):.0%}",
            }
            for rate, names, mean, cv in (
                ("survival", ("at_risk", "survived"), 0.6, 0.15),
                ("fecundity", ("mothers", "young"), 1.2, 0.3),
            ):
                rates = {"survival": 0, "fecundity": 0, rate: mean, "environment": {f"{rate}_cv": cv}}
                outcomes = futures(1, SERIES * years, True, initial=ANIMALS, **rates)[:, 1]
                stage, year = divmod(np.arange(len(outcomes)), years)
                stages = estimated(rate, folder, stage=stage, year=year, **{names[0]: ANIMALS, names[1]: outcomes})()
                found |= {
                    f"Mean {rate}": covered(stages, "mean_interval", mean),
                    f"CV of {rate}": covered(stages, "cv_interval", cv),
                }
            for name, share in found.items():
                shares.setdefault(name, []).append(share)
    heading(["95% interval", "10 years", "20 years", "40 years"])
    for name, each in shares.items():
        row(name, *each)


def speed() -> None:
    chance, rows = np.random.default_rng(1), np.arange(100_000)
    counts, fates = chance.poisson(200, len(rows)), {"at_risk": 40, "survived": chance.binomial(40, 0.6, len(rows))}

    def sites(years: int, gaps: int) -> dict[str, Any]:
        site = rows // years
        return {
            "site": site,
            "x": site % 71,
            "y": site // 71,
            "year": rows % years + site % gaps,
            "value": counts + 9 * (rows % years % 3),
        }

    heading(["100,000 rows", "one thread", "all threads"])
    with tempfile.TemporaryDirectory() as folder:
        for name, part, columns in (
            ("growth", "growth", {"year": rows, "count": counts}),
            ("survival, one stage", "survival", {"year": rows, **fates}),
            ("survival, 2,500 stages", "survival", {"stage": rows // 40, "year": rows % 40, **fates}),
            ("fecundity", "fecundity", {"year": rows, "mothers": 40, "young": counts}),
            ("survival by age, all different", "survival_by_age", {"age": rows / 4000, **fates}),
            ("correlation, 1,000 sites", "correlation", sites(100, 1)),
            ("correlation, 5,000 sites", "correlation", sites(20, 1)),
            ("correlation, 5,000 sites with different years", "correlation", sites(20, 7)),
        ):
            work = estimated(part, folder, **columns)
            row(name, *(duration(timed(partial(work, threads=threads))[0]) for threads in (1, None)))
