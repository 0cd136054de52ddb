"""Indexable views of contiguous buffers: C pointers when compiled, memoryviews otherwise.

A pointer does not keep its buffer alive. The caller holds on to that. Weights are in 64 bits, so
those views check the array's type: C would read floats, or Python's integers, as other numbers.
"""

from __future__ import annotations

from typing import Any, Literal

import cython
import numpy as np

if cython.compiled:
    from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

KERNEL_IS_COMPILED: bool = cython.compiled
_INT64 = cython.declare(object, np.dtype(np.int64))
_FLOAT64 = cython.declare(object, np.dtype(np.float64))


@cython.cfunc
def _address(buffer: object) -> cython.p_void:
    if cython.compiled:
        view = cython.declare(cython.Py_buffer)
        PyObject_GetBuffer(buffer, cython.address(view), PyBUF_SIMPLE)
        address: cython.p_void = view.buf
        PyBuffer_Release(cython.address(view))
        return address
    raise NotImplementedError


@cython.cfunc
@cython.inline
def _check_type(array: Any, wanted: object) -> cython.void:
    if array.dtype is not wanted and array.dtype != wanted:
        raise TypeError(f"the kernel needs an array of {wanted}, not of {array.dtype}")


def _view(buffer: object, code: Literal["B", "i", "q", "d"]) -> object:
    view = memoryview(buffer)  # type: ignore[arg-type]  # the .pxd file says `object`
    return view.cast("B").cast(code) if view.nbytes else []


def uint8s(buffer: object) -> cython.p_uchar:
    if cython.compiled:
        return cython.cast(cython.p_uchar, _address(buffer))
    return _view(buffer, "B")


def int32s(buffer: object) -> cython.p_int:
    if cython.compiled:
        return cython.cast(cython.p_int, _address(buffer))
    return _view(buffer, "i")


def int64s(buffer: object) -> cython.p_longlong:
    _check_type(buffer, _INT64)
    if cython.compiled:
        return cython.cast(cython.p_longlong, _address(buffer))
    return _view(buffer, "q")


def float64s(buffer: object) -> cython.p_double:
    _check_type(buffer, _FLOAT64)
    if cython.compiled:
        return cython.cast(cython.p_double, _address(buffer))
    return _view(buffer, "d")
