"""A customer pays 1,034.68 and does not say for which invoices. The data is made up.

Which invoices are certainly paid, which are certainly not, and what is the simplest reading?
"""

import attainable as at

amounts = [224.05, 91.30, 162.20, 47.99, 2.09, 398.40, 139.29, 250.03, 612.75, 75.50, 86.70, 310.11]
invoices = {f"INV-{number}": amount for number, amount in enumerate(amounts, 101)}
payment = at.Problem(1034.68, upper=1, weights=invoices)

readings = at.count(payment)
print(f"{readings} sets of invoices make up the payment.")
for (invoice, amount), times in zip(invoices.items(), at.frequencies(payment), strict=True):
    print(f"{invoice}  {amount:7.2f}  is in {times.get(1, 0)} of them")

fewest = at.minimize(payment, at.Linear([1] * len(invoices)))
print("The fewest:", ", ".join(invoice for invoice in invoices if fewest[invoice]))
