"""A firm shares 400 thousand among six projects in three departments. The data is made up.

Each project has asked for a range. Which requests can be met at all, and what would a cut run into?
"""

import attainable as at

requests = {"prototypes": 200, "lab": 60, "advertising": 200, "fairs": 40, "help desk": 90, "training": 120}
minimums = {"prototypes": 40, "lab": 20, "advertising": 30, "fairs": 0, "help desk": 50, "training": 0}
departments = [
    at.Group(["prototypes", "lab"], 150, 190, name="research"),
    at.Group(["advertising", "fairs"], upper=120, name="marketing"),
    at.Group(["help desk", "training"], 70, 130, name="operations"),
]


def budget(total):
    none_or_enough = {"fairs": [0, range(25, 41)]}
    return at.Problem(total, minimums, requests, values=none_or_enough, groups=departments)


print(at.report(budget(400)))
print("\nA plan with no training:", at.witness(budget(400), "training", 0))
try:
    at.bounds(budget(240))
except at.InfeasibleError as error:
    print("With 240:", error)
