"""Records: plain annotated classes whose fields both Python and kernels can use.

    class Stack(Record):
        size: int
        items: Floats

A field is an int, a float, a bool, an array type of `arrays.py`, or another record. Scalars start at zero.
A kernel receives one pointer and counts no references, so passing a record to a small helper is free.
Python owns the memory, which gives three rules:

- A kernel may assign scalars and array entries. Only Python may assign an array or a record to a field.
- Python must assign such a field before a kernel reads it.
- In a kernel, a negative index into a record's vector is an error, not a count from the end. That spares
  every sparse loop a test. `NUMBA_BOUNDSCHECK=1` reports it.
"""

import ctypes
import inspect
import struct
from operator import attrgetter, getitem, setitem
from typing import Any, ClassVar

import numpy as np
from llvmlite import ir
from numba import extending, from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.np.arrayobj import populate_array

from solver.compiled.arrays import Bools, Bytes, Floats, Ints, Longs, Matrix

_SCALARS = {int: (ctypes.c_int64, types.int64), float: (ctypes.c_double, types.float64),
            bool: (ctypes.c_bool, types.boolean)}  # fmt: skip
_VECTORS = {Floats: np.float64, Ints: np.int32, Longs: np.int64, Bytes: np.uint8, Bools: np.bool_}
_view_of: Any = (ctypes.c_char * 0).from_buffer


class Record:
    """The base class of records. Its memory holds each scalar, and each array's address and shape."""

    _numba_type_: ClassVar["RecordType"]
    _layout: ClassVar[type[ctypes.Structure]]
    _offsets: ClassVar[dict[str, int]]
    _memory: ctypes.Structure
    _address: int

    def __init_subclass__(cls) -> None:
        slots, numba_types = [], {}
        for name, annotation in inspect.get_annotations(cls, eval_str=True).items():
            slot, numba_types[name], descriptor = _describe(name, annotation)
            slots.append((name, slot))
            setattr(cls, name, descriptor)
        cls._layout = type("Layout", (ctypes.Structure,), {"_fields_": slots})
        cls._offsets = {name: getattr(cls._layout, name).offset for name in numba_types}
        fields = tuple((name, kind, cls._offsets[name]) for name, kind in numba_types.items())
        cls._numba_type_ = RecordType(f"{cls.__module__}.{cls.__name__}", fields)

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        record = object.__new__(cls)
        record._memory = memory = cls._layout()
        record._address = ctypes.addressof(memory)
        return record

    def __init__(self, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self, name, value)

    def __reduce__(self) -> Any:
        raise TypeError("a record holds addresses, so it cannot be copied or pickled")


def _describe(name: str, annotation: Any) -> tuple[Any, Any, Any]:
    """A field's C type, Numba type and Python descriptor."""
    if annotation in _SCALARS:
        return *_SCALARS[annotation], _scalar_field(name)
    if annotation == Matrix:
        return ctypes.c_int64 * 3, types.float64[:, ::1], _ArrayField(name, np.float64, 2)
    if annotation in _VECTORS:
        dtype = _VECTORS[annotation]
        return ctypes.c_int64 * 2, Vector(from_dtype(np.dtype(dtype)), 1, "C"), _ArrayField(name, dtype, 1)
    return ctypes.c_int64, annotation._numba_type_, _RecordField(name, annotation)


def _scalar_field(name: str) -> property:
    return property(attrgetter(f"_memory.{name}"), lambda record, value: setattr(record._memory, name, value))


class _ArrayField:
    """Without `__get__`, Python reads the array straight from the record's dictionary."""

    def __init__(self, name: str, dtype: type, dimensions: int) -> None:
        self.name, self.dtype, self.dimensions = name, np.dtype(dtype), dimensions
        self.pack = struct.Struct(f"{1 + dimensions}Q").pack_into

    def __set__(self, record: Record, array: np.ndarray) -> None:
        if array.dtype != self.dtype or array.ndim != self.dimensions:
            raise TypeError(f"{self.name} must be a {self.dimensions}-D array of {self.dtype}")
        try:  # a solve sets hundreds of arrays, and this is the quickest way to an address
            address = ctypes.addressof(_view_of(array))
        except TypeError:
            if not array.flags.c_contiguous:
                raise TypeError(f"{self.name} must be contiguous") from None
            address = array.ctypes.data  # of a read-only array
        record.__dict__[self.name] = array
        self.pack(record._memory, record._offsets[self.name], address, *array.shape)


class _RecordField:
    def __init__(self, name: str, kind: type[Record]) -> None:
        self.name, self.kind = name, kind

    def __set__(self, record: Record, part: Record) -> None:
        if not isinstance(part, self.kind):
            raise TypeError(f"{self.name} must be a {self.kind.__name__}")
        record.__dict__[self.name] = part
        setattr(record._memory, self.name, part._address)


# The rest teaches Numba these types, through its low-level extension interface.


class RecordType(types.Type):
    def __init__(self, name: str, fields: tuple[tuple[str, Any, int], ...]) -> None:
        self.fields = {field: (kind, offset) for field, kind, offset in fields}
        self._identity = f"{name}{fields}"  # a changed layout must not match cached code
        super().__init__(name)

    @property
    def key(self) -> str:
        return self._identity


class Vector(types.Array):
    """A one-dimensional array that is indexed from the front only."""


extending.register_model(RecordType)(extending.models.OpaqueModel)
extending.register_model(Vector)(extending.models.ArrayModel)


@extending.unbox(RecordType)
def _unbox(kind: RecordType, record: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(record, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return extending.NativeValue(pointer)


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:
        return record.fields[name][0] if name in record.fields else None


def _load_fixed(builder: Any, record: Any, offset: int, kind: Any) -> Any:
    """Load a word that no kernel changes, so that LLVM may move the load out of loops."""
    word = builder.load(cgutils.pointer_add(builder, record, offset, kind.as_pointer()))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _field_pointer(context: Any, builder: Any, record: Any, kind: Any, offset: int) -> Any:
    return cgutils.pointer_add(builder, record, offset, context.get_data_type(kind).as_pointer())


@extending.lower_getattr_generic(RecordType)
def _get_field(context: Any, builder: Any, record_type: RecordType, record: Any, name: str) -> Any:
    kind, offset = record_type.fields[name]
    if isinstance(kind, RecordType):
        return _load_fixed(builder, record, offset, cgutils.voidptr_t)
    if not isinstance(kind, types.Array):
        return context.unpack_value(builder, kind, _field_pointer(context, builder, record, kind, offset))
    entry = context.get_data_type(kind.dtype)
    size = context.get_constant(types.intp, context.get_abi_sizeof(entry))
    shape = [_load_fixed(builder, record, offset + 8 * (1 + d), ir.IntType(64)) for d in range(kind.ndim)]
    strides = [builder.mul(length, size) for length in shape[1:]] + [size]
    array = context.make_array(kind)(context, builder)
    data = _load_fixed(builder, record, offset, entry.as_pointer())
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
    return array._getvalue()


@extending.lower_setattr_generic(RecordType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, offset = signature.args[0].fields[name]
    if isinstance(kind, RecordType | types.Array):
        raise TypeError(f"only Python may assign the field {name}")
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    context.pack_value(builder, kind, value, _field_pointer(context, builder, arguments[0], kind, offset))


def _index_from_front(operation: Any) -> Any:
    """Numba's own indexing with the index taken as unsigned, for which it omits the wrap-around test."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, index, *rest = signature.args
        plain = signature.return_type(types.Array(vector.dtype, 1, "C"), types.uintp, *rest)
        position = context.cast(builder, arguments[1], index, types.intp)
        return context.get_function(operation, plain)(builder, (arguments[0], position, *arguments[2:]))

    return lower


extending.lower_builtin(getitem, Vector, types.Integer)(_index_from_front(getitem))
extending.lower_builtin(setitem, Vector, types.Integer, types.Any)(_index_from_front(setitem))
