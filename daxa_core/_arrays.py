"""Seeing any library's array as a numpy array, with no copy where the library allows that."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks as checks
from ._errors import UsageError

# From DLPack's header: device types that the host can read, and kinds of number.
_HOST_DEVICES = (1, 3, 11)
_DL_UINT, _DL_BFLOAT = 1, 4


def dtype(value: Any, what: str = "dtype") -> np.dtype[Any]:
    """Return the numpy dtype that `value` stands for, if its elements are plain bytes."""
    try:
        checked: np.dtype[Any] = np.dtype(value)
    except (TypeError, ValueError, SyntaxError):
        raise UsageError(
            f"{what} must be a numpy dtype or a shared struct, not {checks.show(value)}."
        ) from None
    if checked.hasobject or not checked.itemsize or checked.kind == "T":
        raise UsageError(f"the dtype {checked} is not plain data. Use numbers or a shared struct.")
    return checked


def array(value: Any, what: str = "data") -> NDArray[Any]:
    """Return a numpy view of whatever offers `__array__`, the buffer protocol or DLPack."""
    found = value if type(value) is np.ndarray else view_of(value, what)
    if found is None:
        raise UsageError(
            f"{what} must be an array, not {checks.show(value)}. For numbers, state the type: "
            "np.array(x, np.float32)."
        )
    dtype(found.dtype)
    return found


def view_of(value: Any, what: str) -> NDArray[Any] | None:
    """`value` as a numpy array, or None if it offers no way to one."""
    if isinstance(value, type):
        return None
    failures = []
    for way in (_by_numpy, _by_buffer, _by_dlpack):
        try:
            if (found := way(value)) is not None:
                return found
        except (TypeError, ValueError, RuntimeError, BufferError) as error:
            failures.append(error)
    if failures:
        raise UsageError(
            f"{what} ({checks.a(type(value).__name__)}) cannot be read on the host: {failures[0]}"
        ) from failures[-1]
    return None


def widened(numbers: NDArray[Any]) -> NDArray[Any]:
    """Numbers that numpy itself lacks, such as bfloat16, as the nearest type that it has."""
    if numbers.dtype.isbuiltin == 2:
        for wider in (np.uint8, np.int8, np.float32):
            if np.can_cast(numbers.dtype, wider):
                return numbers.astype(wider)
    return numbers


def _by_numpy(value: Any) -> NDArray[Any] | None:
    offered = hasattr(value, "__array__") or hasattr(value, "__array_interface__")
    return np.asarray(value) if offered else None


def _by_buffer(value: Any) -> NDArray[Any] | None:
    try:
        memory = memoryview(value)
    except TypeError:
        return None
    return np.asarray(memory)


def _by_dlpack(value: Any) -> NDArray[Any] | None:
    if not hasattr(value, "__dlpack__"):
        return None
    if hasattr(value, "__dlpack_device__") and value.__dlpack_device__()[0] not in _HOST_DEVICES:
        raise BufferError("it is in another device's memory. Move it to the CPU first.")
    try:
        return np.from_dlpack(value)
    except (RuntimeError, BufferError):
        capsule = value.__dlpack__()
        tensor = _Tensor.inside(capsule)
        if (tensor.code, tensor.bits) != (_DL_BFLOAT, 16):
            raise
    try:
        import ml_dtypes
    except ImportError:
        raise UsageError("numpy has no bfloat16. Install ml_dtypes, or pass float32.") from None
    # numpy refuses bfloat16, but takes the same bytes as integers.
    tensor.code = _DL_UINT
    return np.asarray(np.from_dlpack(_Exported(capsule)).view(ml_dtypes.bfloat16))


class _Tensor(ctypes.Structure):
    """The start of DLPack's `DLTensor`, up to its kind of number."""

    _fields_ = [
        ("data", ctypes.c_void_p),
        ("device", ctypes.c_int32 * 2),
        ("ndim", ctypes.c_int32),
        ("code", ctypes.c_uint8),
        ("bits", ctypes.c_uint8),
    ]

    @classmethod
    def inside(cls, capsule: object) -> _Tensor:
        prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        address_in = prototype(("PyCapsule_GetPointer", ctypes.pythonapi))
        return cls.from_address(address_in(capsule, b"dltensor"))


class _Exported:
    """Offers a DLPack capsule that has already been made."""

    def __init__(self, capsule: object) -> None:
        self._capsule = capsule

    def __dlpack__(self, *arguments: Any, **options: Any) -> Any:
        return self._capsule
