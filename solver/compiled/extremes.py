"""A minimum that LLVM can vectorise. Numba's `min` keeps Python's rules for NaN, which prevent that."""

from typing import Any

from llvmlite import ir
from numba import extending, types


def lesser(a: float, b: float) -> float:
    """The smaller of two numbers. A NaN loses to any number."""
    return b if b < a or a != a else a


@extending.type_callable(lesser)
def _type_of_lesser(context: Any) -> Any:
    return lambda a, b: types.float64


@extending.lower_builtin(lesser, types.float64, types.float64)
def _lower_lesser(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    double = ir.DoubleType()
    minimum = builder.module.declare_intrinsic("llvm.minnum", [double], ir.FunctionType(double, [double] * 2))
    return builder.call(minimum, arguments)
