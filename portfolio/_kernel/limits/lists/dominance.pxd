ctypedef fused Number:
    long long
    object

cdef Py_ssize_t step_onto(
    int* stairs, Py_ssize_t count, Number[::1] pool, Py_ssize_t row, Py_ssize_t width
) except -1
