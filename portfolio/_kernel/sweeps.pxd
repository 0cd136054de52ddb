cimport cython

ctypedef fused Costs:
    cython.p_int
    cython.p_longlong
    cython.p_double

@cython.final
cdef class Workspace:
    cdef object program, arrays
    cdef list home
    cdef bint satisfiable, has_blocks
    cdef Py_ssize_t variables, first_operation, slots, root, run_count
    cdef int* left
    cdef int* right
    cdef long long* arcs
    cdef int* runs
    cdef int* queue
    cdef int* blocks
    cdef unsigned char* is_or
    cdef unsigned char* used
    cdef long long* integers
    cdef int* narrow
    cdef double* reals

cdef Workspace borrow(object program)
cdef void sweep_up(Workspace work, Costs values) noexcept nogil
cdef void walk_down(Workspace work, Costs values, int* left, int* right) noexcept nogil
cdef void _scan_down(Workspace work, Costs values, int* left, int* right) noexcept nogil
