"""Run the named suites, or all of them, and print Markdown tables."""

import argparse
import importlib

SUITES = ["bounds", "points", "models", "optima", "pruning"]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
chosen = parser.parse_args().suites or SUITES
for unknown in set(chosen) - set(SUITES):
    parser.error(f"no suite is named {unknown}")
for suite in chosen:
    print(f"\n### {suite}\n\n| Work | Measure | Figure | Target | Ours, peer |\n|---|---|---:|---|---|")
    for figure in importlib.import_module(f"benchmarks.{suite}").run():
        print(figure.row(), flush=True)
