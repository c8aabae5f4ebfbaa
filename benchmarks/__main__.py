"""Run the named suites, or all of them, and print Markdown tables."""

import argparse
import importlib

SUITES = [
    "bounds",
    "points",
    "sampling",
    "models",
    "model_points",
    "own_objective",
    "optima",
    "pruning",
    "knapsacks",
    "plans",
    "planner",
    "deadlines",
]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
parser.add_argument("--only", nargs="+", metavar="NAME", help="for planner and deadlines: run only these instances")
options = parser.parse_args()
chosen = options.suites or SUITES
for unknown in set(chosen) - set(SUITES):
    parser.error(f"no suite is named {unknown}")
if options.only and not set(chosen) <= {"planner", "deadlines"}:
    parser.error("--only goes with the suites planner and deadlines")
for suite in chosen:
    print(f"\n### {suite}\n\n| Work | Measure | Figure | Target | Ours, peer |\n|---|---|---:|---|---|")
    run = importlib.import_module(f"benchmarks.{suite}").run
    for figure in run(options.only) if options.only else run():
        print(figure.row(), flush=True)
