cdef unsigned char* uint8s(object buffer) except? NULL
cdef int* int32s(object buffer) except? NULL
cdef long long* int64s(object buffer) except? NULL
cdef double* float64s(object buffer) except? NULL
