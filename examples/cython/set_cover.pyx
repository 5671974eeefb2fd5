"""Solves a covering LP through the C API, without the GIL."""

from libc.stdint cimport int32_t

from poslp cimport capi


cdef int check(capi.poslp_error error) except -1 nogil:
    if error != capi.POSLP_OK:
        with gil:
            kind = MemoryError if error == capi.POSLP_ERROR_MEMORY else ValueError
            raise kind(capi.poslp_last_error().decode())
    return 0


def solve(int elements, const int32_t[::1] offsets, const int32_t[::1] members,
          const double[::1] costs, double eps):
    """Set j has members[offsets[j]:offsets[j + 1]]. Returns the status, objective and bound."""
    cdef capi.poslp_matrix* A = NULL
    cdef capi.poslp_problem* problem = NULL
    cdef capi.poslp_options* options = NULL
    cdef capi.poslp_result* result = NULL
    cdef capi.poslp_vector none = capi.poslp_vector(NULL, 0)
    cdef capi.poslp_vector c = capi.poslp_vector(&costs[0], len(costs))
    try:
        with nogil:
            check(capi.poslp_matrix_create32(elements, c.size, capi.POSLP_CSC, &offsets[0],
                                             len(offsets), &members[0], NULL, len(members), &A))
            check(capi.poslp_problem_covering(A, none, c, none, &problem))
            check(capi.poslp_options_create(&options))
            check(capi.poslp_options_set_real(options, "eps", eps))
            check(capi.poslp_solve(problem, options, &result))
        summary = capi.poslp_result_summary(result)
        status = capi.poslp_status_name(capi.poslp_result_status(result)).decode()
        return status, summary.objective, summary.bound
    finally:
        capi.poslp_result_free(result)
        capi.poslp_options_free(options)
        capi.poslp_problem_free(problem)
        capi.poslp_matrix_free(A)
