"""A ward's roster exists as a CP-SAT model, with careless bounds. The data is made up.

The model is tightened as it stands, and then asked how many nurses each shift can really have.
"""

from ortools.sat.python import cp_model

from attainable import cpsat

model = cp_model.CpModel()
early, late, night = (model.new_int_var(2, 2**31 - 1, name) for name in ["early", "late", "night"])
model.add(early + late + night == 20).with_name("staff")
model.add(early + late >= 14).with_name("daytime cover")
agency = model.new_bool_var("agency")
model.add(night >= 5).only_enforce_if(~agency)
model.add(late >= 9).only_enforce_if(agency)
balance = model.new_int_var(0, 2**61, "balance")
model.add_multiplication_equality(balance, [early, late, night])
model.maximize(balance)

solver = cp_model.CpSolver()
print("As declared:", solver.status_name(solver.solve(model)), end="\n\n")

tightening = cpsat.tighten(model)
print(tightening, end="\n\n")
print("Tightened:", solver.status_name(solver.solve(tightening.model)), "with a balance of", solver.value(balance))

print("\nThe true ranges, with the agency rules too:")
print(cpsat.bounds(model, [early, late, night, early - late]))
