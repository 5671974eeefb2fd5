"""Runs one peer solver on request, in a process of its own: highspy and OR-Tools can clash.

Reads a pickled LP and then pickled (tolerance, time limit) requests from standard input, and writes
a pickled (seconds, x, y) or None for each. Only the peer's solve call is timed.
"""

import os
import pickle
import sys
import time

import numpy as np


def highs_runner(lp, solver, threads):
    import highspy

    A = lp["A"].tocsc()
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = A.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = lp["c"], lp["lower"], lp["upper"]
    model.row_lower_, model.row_upper_ = lp["row_lower"], lp["row_upper"]
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = A.indptr, A.indices, A.data

    def run(tolerance, time_limit):
        options = {"output_flag": False, "solver": solver, "threads": threads}
        options |= {"time_limit": float(time_limit), "run_crossover": "off"}
        if solver != "simplex":
            options["kkt_tolerance"] = tolerance
        highs = highspy.Highs()
        for name, value in options.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refused the option {name} = {value}")
        highs.passModel(model)
        began = time.perf_counter()
        highs.run()
        seconds = time.perf_counter() - began
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            return None
        solution = highs.getSolution()
        return seconds, np.array(solution.col_value), np.array(solution.row_dual)

    return run


def pdlp_runner(lp, threads):
    import scipy.sparse as sp
    from ortools.pdlp import solve_log_pb2, solvers_pb2
    from ortools.pdlp.python import pdlp

    program = pdlp.QuadraticProgram()
    program.objective_vector, program.constraint_matrix = lp["c"], sp.csc_matrix(lp["A"])
    program.constraint_lower_bounds = lp["row_lower"]
    program.constraint_upper_bounds = lp["row_upper"]
    program.variable_lower_bounds, program.variable_upper_bounds = lp["lower"], lp["upper"]

    def run(tolerance, time_limit):
        parameters = solvers_pb2.PrimalDualHybridGradientParams(num_threads=threads)
        criteria = parameters.termination_criteria
        criteria.simple_optimality_criteria.eps_optimal_relative = tolerance
        criteria.simple_optimality_criteria.eps_optimal_absolute = tolerance
        criteria.time_sec_limit = time_limit
        began = time.perf_counter()
        result = pdlp.primal_dual_hybrid_gradient(program, parameters)
        seconds = time.perf_counter() - began
        if result.solve_log.termination_reason == solve_log_pb2.TERMINATION_REASON_TIME_LIMIT:
            return None
        return seconds, np.array(result.primal_solution), np.array(result.dual_solution)

    return run


def main():
    peer, threads = sys.argv[1], int(sys.argv[2])
    # Solvers print from C, so the answers get a stream of their own.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    lp = pickle.load(sys.stdin.buffer)
    library, solver = peer.split("-")
    run = highs_runner(lp, solver, threads) if library == "highs" else pdlp_runner(lp, threads)
    pickle.dump("ready", answers)
    answers.flush()
    while request := pickle.load(sys.stdin.buffer):
        pickle.dump(run(*request), answers)
        answers.flush()


if __name__ == "__main__":
    main()
