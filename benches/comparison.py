"""Runs rewild beside each peer, checks that their answers agree, and prints the ratios as Markdown tables."""

import argparse
from collections.abc import Callable

import control
import estimates
import front_ends
import maps
import optimisation
import plans
import simulation
import sizes
import studies

SUITES: dict[str, Callable[[], None]] = {
    "viability": simulation.viability,
    "outbreak": simulation.outbreak,
    "scaling": simulation.scaling,
    "landscape": maps.landscape,
    "translocation": optimisation.translocation,
    "release-timing": optimisation.release_timing,
    "stock-control": control.stock_control,
    "predator-control": control.predator_control,
    "analysis": studies.forest,
    "study": studies.study,
    "plan": plans.regret,
    "twelve-choices": plans.twelve_choices,
    "estimate": estimates.speed,
    "coverage": estimates.coverage,
    "front-ends": front_ends.overhead,
    "sizes": sizes.ten_times,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all by default")
    chosen = parser.parse_args().suites or list(SUITES)
    if unknown := set(chosen) - set(SUITES):
        parser.error(f"unknown suite: {', '.join(sorted(unknown))}")
    for suite in chosen:
        SUITES[suite]()


if __name__ == "__main__":
    main()
