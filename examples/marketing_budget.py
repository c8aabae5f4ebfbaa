"""A marketing budget of 300 goes to eight channels whose response is an S-curve. The data is made up.

Agency hours and staff time are capped too, so pruning by cost finds the optimum. The near-optimal ranges then show
which figures are negotiable.
"""

import numpy as np

import attainable as at

channels = ["search", "social", "video", "radio", "print", "outdoor", "mail", "events"]
ceiling = np.array([900, 700, 1400, 500, 400, 800, 350, 1000])
midpoint = np.array([25, 20, 60, 30, 25, 45, 10, 55])
steepness = np.array([0.12, 0.15, 0.08, 0.10, 0.10, 0.09, 0.25, 0.11])


def response(i, x):
    return np.rint(ceiling[i] / (1 + np.exp(steepness[i] * (midpoint[i] - x)))).astype(int)


caps = [
    at.Group(channels, upper=1_100, weights=[2, 5, 7, 3, 2, 3, 1, 4], name="agency hours"),
    at.Group(channels, upper=1_000, weights=[4, 6, 2, 1, 1, 1, 3, 7], name="staff time"),
]
problem = at.Problem(300, 0, 100, names=channels, groups=caps)

print(at.maximize(problem, at.Separable(response)))
print("\nEach channel's range over the plans within 25 of the best:\n")
print(at.near_optimal(problem, at.Separable(response), within=25, maximize=True))
