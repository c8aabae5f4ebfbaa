"""What a user of CP-SAT would write without this library."""

import math
import time

from ortools.sat.python import cp_model


def plain_model(problem):
    """State a problem with finite bounds, whose groups list positions, as it was declared."""
    model = cp_model.CpModel()
    x = [model.new_int_var(*ends, "") for ends in zip(problem.lower.tolist(), problem.upper.tolist(), strict=True)]
    if problem.total is not None:
        model.add(cp_model.LinearExpr.weighted_sum(x, problem.weights.tolist()) == problem.total)
    for group in problem.groups:
        terms = cp_model.LinearExpr.weighted_sum(
            [x[i] for i in group.members], group.weights or [1] * len(group.members)
        )
        least = cp_model.INT_MIN if group.lower is None else group.lower
        model.add_linear_constraint(terms, least, cp_model.INT_MAX if group.upper is None else group.upper)
    return model, x


def presolve(model, stripped=False):
    """Run presolve alone, with the settings under which it keeps every feasible point.

    ``stripped`` switches off the passes that take most of its time on large sums, as an expert might.
    """
    solver = cp_model.CpSolver()
    if stripped:
        solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
        solver.parameters.presolve_inclusion_work_limit, solver.parameters.find_big_linear_overlap = 0, False
        solver.parameters.max_presolve_iterations = solver.parameters.num_workers = 1
    solver.parameters.stop_after_presolve = True
    solver.parameters.keep_all_feasible_solutions_in_presolve = True
    solver.parameters.fill_tightened_domains_in_response = True
    solver.solve(model)
    return solver


def presolved_ranges(solver):
    domains = (list(variable.domain) for variable in solver.response_proto.tightened_variables)
    return [(domain[0], domain[-1]) for domain in domains]


def solved_ranges(model, variables, cap=math.inf):
    """Minimise and maximise each variable; return the time and the ranges, with None for an end not proved in ``cap``.

    Small solves are often quicker on one worker, so a few variables choose between one worker and all cores first.
    """

    def solve(some, workers):
        solver, copy, found = cp_model.CpSolver(), model.clone(), []
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = workers, cap
        start = time.perf_counter()
        for variable in some:
            for direction in copy.minimize, copy.maximize:
                direction(variable)
                found.append(solver.value(variable) if solver.solve(copy) == cp_model.OPTIMAL else None)
        return time.perf_counter() - start, list(zip(found[::2], found[1::2], strict=True))

    return solve(variables, min([1, 0], key=lambda workers: solve(variables[:4], workers)[0]))


def enumerated(model, variables, cap):
    """Return the values of the variables in each solution that CP-SAT lists within ``cap`` seconds."""
    solver, found = cp_model.CpSolver(), []

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.append(tuple(map(self.value, variables)))

    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    solver.parameters.max_time_in_seconds = cap
    solver.solve(model, Collector())
    return found
