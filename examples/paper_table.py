"""The four examples of Haddad (1989), with what tightening saves on each.

The paper prints the total of Example 3 as 14, which its upper bounds cannot reach. Its results are those of 11.
"""

import attainable as at

examples = [
    at.Problem(15, lower=[4, 2, 3], upper=[5, 9, 5]),
    at.Problem(16, lower=[3, 4, 5], upper=[8, 8, 10]),
    at.Problem(11, lower=[2, 0, 1], upper=[6, 3, 3]),
    at.Problem(20, lower=[2, 3, 4], upper=[10, 11, 9]),
]

print("example  attainable ranges   corollaries  steps  specified  tightened  feasible")
for number, problem in enumerate(examples, 1):
    figure, report = at.explain(problem), at.report(problem)
    ranges = " ".join(f"{low}..{high}" for low, high in zip(figure.lower, figure.upper, strict=True))
    corollaries = ", ".join(map(str, figure.corollaries))
    counts = f"{report.specified_points:9}  {report.tightened_points:9}  {report.feasible_points:8}"
    print(f"{number:<7}  {ranges:18}  {corollaries:11}  {figure.steps:5}  {counts}")

try:
    at.bounds(at.Problem(14, lower=[2, 0, 1], upper=[6, 3, 3]))
except at.InfeasibleError as error:
    print(f"\nExample 3 as printed: {error}")
