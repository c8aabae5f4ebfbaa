"""An office publishes a table of firms by region and trade, and hides the sensitive cells. The data is made up.

How closely can a reader work out each hidden cell from the others and the margins?
"""

import attainable as at

published = {
    "north": {"mining": None, "farming": None, "retail": 40, "transport": None},
    "centre": {"mining": None, "farming": None, "retail": 65, "transport": 30},
    "south": {"mining": 12, "farming": 25, "retail": None, "transport": None},
    "coast": {"mining": 9, "farming": 14, "retail": None, "transport": None},
}
regions = {"north": 75, "centre": 118, "south": 92, "coast": 80}
trades = {"mining": 26, "farming": 85, "retail": 180, "transport": 74}

lower = {region: {trade: cell or 0 for trade, cell in row.items()} for region, row in published.items()}
table = at.Problem.table(regions, trades, lower=lower, upper=published)
found = at.bounds(table)

for region, trade in table.labels:
    if published[region][trade] is None:
        low, high = found[region, trade]
        print(f"{region:7} {trade:10} {low}..{high}" + " is disclosed" * (low == high))
print(f"{at.count(table):,} tables agree with what is published.")
