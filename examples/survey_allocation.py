"""A survey shares 1,000 interviews among five strata so that its estimate varies least. The data is made up.

The textbook shares are proportional to size times deviation. Here they would ask for more large firms than exist.
"""

import numpy as np

import attainable as at

strata = ["large", "medium", "small", "micro", "new"]
sizes = np.array([60, 900, 7_000, 30_000, 400])
deviations = np.array([2_500, 210, 35, 6, 2])
spread = sizes * deviations

problem = at.Problem(1_000, lower=10, upper=sizes, names=strata)
variance = at.Separable(lambda i, x: spread[i] ** 2 / x, curvature="convex")
best = at.minimize(problem, variance)

print("stratum  firms  textbook  optimal")
for name, size, share, taken in zip(strata, sizes, 1_000 * spread / spread.sum(), best.x, strict=True):
    print(f"{name:7}  {size:5}  {share:8.1f}  {taken:7}")
print("Status:", best.status)
