# Reading a Python integer of one digit, which has 30 bits. The usual conversions branch on its
# sign, and weights have signs that no processor can predict.

from cpython.object cimport PyObject

cdef extern from *:
    """
    #if PY_VERSION_HEX >= 0x030C0000
    #define is_one_digit(number) PyUnstable_Long_IsCompact((PyLongObject *) (number))
    #define signed_digit(number) PyUnstable_Long_CompactValue((PyLongObject *) (number))
    #else
    #define is_one_digit(number) ((size_t) (Py_SIZE(number) + 1) < 3)
    #define signed_digit(number) (Py_SIZE(number) * (int) ((PyLongObject *) (number))->ob_digit[0])
    #endif
    """
    bint is_one_digit(PyObject* number)
    Py_ssize_t signed_digit(PyObject* number)
