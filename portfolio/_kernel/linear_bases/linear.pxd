from portfolio._kernel.sweeps cimport Workspace

cdef struct Frame:
    long long offset
    long long infinite

cdef Frame sweep_integers(
    Workspace work, long long* weights, long long sign, int* assumed, Py_ssize_t count
) noexcept nogil
