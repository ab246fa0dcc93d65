"""Sixteen floats that compiled code treats as one number, so that the processor's vector units do the work.

numba leaves vectorising to the compiler, which gives up on powers, indirect indices and short loops. With this type
one kernel serves one design or sixteen: `get` reads a float from a flat array and a row of lanes from a 2-D one, and
the arithmetic is the same, to the last bit. Comparisons give a bit per lane. Nothing here checks bounds.

numba renews a cached kernel only when that kernel's own file changes. After editing code that a kernel in another
file calls, delete the `__pycache__` folders.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.core.typing import signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 16

_njit: Callable[..., Any] = njit

# Kernels allocate nothing, so they do without reference counts, which would cost more than their arithmetic.
kernel: Callable[..., Any] = _njit(cache=True, nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)
INLINE_OPTIONS: Any = {
    "error_model": "numpy",
    "forceinline": True,
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
inline: Callable[..., Any] = _njit(**INLINE_OPTIONS)
_intrinsic: Callable[..., Any] = intrinsic

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)


def padded(count: int) -> int:
    """Round up to whole blocks of lanes."""
    return -(-count // WIDTH) * WIDTH


def aligned(*shape: int, fill: float = 0.0) -> NDArray[np.float64]:
    """Return an array that starts on a cache line and can be read a block past its end."""
    size = math.prod(shape)
    spare = np.full(size + 2 * WIDTH, fill) if fill else np.zeros(size + 2 * WIDTH)
    start = -spare.ctypes.data % 64 // 8
    return spare[start : start + size].reshape(shape)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def _widest(*kinds: Any) -> Any:
    return _LANES if _LANES in kinds else types.float64


def _promoted(context: Any, builder: Any, kinds: Any, values: Any, wanted: Any = None) -> list[Any]:
    """Return the values as floats, repeated across the lanes if any of them has lanes."""
    found = []
    for kind, value in zip(kinds, values, strict=True):
        if kind != _LANES:
            value = context.cast(builder, value, kind, types.float64)
            if (wanted or _widest(*kinds)) == _LANES:
                value = builder.insert_element(_DOUBLES(None), value, ir.IntType(32)(0))
                value = builder.shuffle_vector(value, value, ir.VectorType(ir.IntType(32), WIDTH)(None))
        found.append(value)
    return found


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = values[0].type
    suffix = f"v{WIDTH}f64" if kind == _DOUBLES else "f64"
    signature = ir.FunctionType(kind, [kind] * len(values))
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}"), values)


def _define(function: Any, instruction: str) -> None:
    type_callable(function)(lambda context: lambda a, b: _LANES if _LANES in (a, b) else None)
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(function, *pair)(
            lambda context, builder, call, args: getattr(builder, instruction)(
                *_promoted(context, builder, call.args, args)
            )
        )


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


def _address(context: Any, builder: Any, call: Any, args: Any, kind: Any) -> Any:
    data = context.make_array(call.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], call.args[1], types.intp)
    return builder.gep(builder.bitcast(data, kind.as_pointer()), [index])


def _load(array: Any, index: Any, kind: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, args: Any) -> Any:
        unit = context.get_value_type(kind)
        return builder.load(_address(context, builder, call, args, unit), align=8)

    return signature(kind, array, index), emit


def _store(array: Any, index: Any, value: Any, kind: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, args: Any) -> None:
        (stored,) = _promoted(context, builder, call.args[2:], args[2:], kind)
        builder.store(stored, _address(context, builder, call, args, stored.type), align=8)

    return signature(types.none, array, index, value), emit


@_intrinsic
def get(typing: Any, array: Any, row: Any) -> Any:
    """Read a row: one float of a flat array, or the lanes of an array that is `WIDTH` wide."""
    return _load(array, row, types.float64 if array.ndim == 1 else _LANES)


@_intrinsic
def put(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """Write what `get` reads."""
    return _store(array, row, value, types.float64 if array.ndim == 1 else _LANES)


@_intrinsic
def get_block(typing: Any, array: Any, block: Any) -> Any:
    """Read a block of `WIDTH` neighbouring floats, whatever the array's shape."""
    return _load(array, block, _LANES)


@_intrinsic
def put_block(typing: Any, array: Any, block: Any, value: Any) -> Any:
    """Write what `get_block` reads."""
    return _store(array, block, value, _LANES)


@_intrinsic
def get_cell(typing: Any, array: Any, position: Any) -> Any:
    """Read one float by its position in memory."""
    return _load(array, position, types.float64)


@_intrinsic
def put_cell(typing: Any, array: Any, position: Any, value: Any) -> Any:
    """Write what `get_cell` reads."""
    return _store(array, position, value, types.float64)


@_intrinsic
def width_of(typing: Any, array: Any) -> Any:
    """Return how many floats `get` reads from this array."""
    return signature(types.int64, array), lambda *_: ir.IntType(64)(1 if array.ndim == 1 else WIDTH)


@_intrinsic
def spread(typing: Any, value: Any) -> Any:
    """Repeat a float across the lanes."""
    return signature(_LANES, value), lambda context, builder, call, args: _promoted(
        context, builder, call.args, args, _LANES
    )[0]


def _elementwise(name: str, *kinds: Any) -> Any:
    return signature(_widest(*kinds), *kinds), lambda context, builder, call, args: _call(
        builder, name, *_promoted(context, builder, call.args, args)
    )


@_intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """Return a * b + c."""
    return _elementwise("fmuladd", a, b, c)


@_intrinsic
def magnitude(typing: Any, a: Any) -> Any:
    """Return the absolute value."""
    return _elementwise("fabs", a)


@_intrinsic
def floor(typing: Any, a: Any) -> Any:
    """Round down."""
    return _elementwise("floor", a)


@_intrinsic
def root(typing: Any, a: Any) -> Any:
    """Return the square root."""
    return _elementwise("sqrt", a)


def _choice(comparison: str, *kinds: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, args: Any) -> Any:
        values = _promoted(context, builder, call.args, args)
        return builder.select(builder.fcmp_ordered(comparison, *values[:2]), *values[-2:])

    return signature(_widest(*kinds), *kinds), emit


@_intrinsic
def smaller(typing: Any, a: Any, b: Any) -> Any:
    """Return the smaller, or `b` where either is NaN."""
    return _choice("<", a, b)


@_intrinsic
def larger(typing: Any, a: Any, b: Any) -> Any:
    """Return the larger, or `b` where either is NaN."""
    return _choice(">", a, b)


@_intrinsic
def if_below(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Return `then` where a < b, and `otherwise` elsewhere."""
    return _choice("<", a, b, then, otherwise)


@_intrinsic
def below(typing: Any, a: Any, b: Any) -> Any:
    """Return an integer with a bit set for each lane where a < b."""

    def emit(context: Any, builder: Any, call: Any, args: Any) -> Any:
        bits = builder.fcmp_ordered("<", *_promoted(context, builder, call.args, args))
        return builder.zext(builder.bitcast(bits, ir.IntType(WIDTH)) if _LANES in (a, b) else bits, ir.IntType(64))

    return signature(types.int64, a, b), emit


@_intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """Add up the lanes, always in the same order."""

    def emit(context: Any, builder: Any, call: Any, args: Any) -> Any:
        value, half = args[0], WIDTH // 2
        while half:
            picks = ir.VectorType(ir.IntType(32), half)
            low, high = (builder.shuffle_vector(value, value, picks(list(range(at, at + half)))) for at in (0, half))
            value, half = builder.fadd(low, high), half // 2
        return builder.extract_element(value, ir.IntType(32)(0))

    return signature(types.float64, lanes), emit


def _kinds(x: Any) -> tuple[Any, Any]:
    """Return the float and integer types that are as wide as `x`."""
    return x.type, _WORDS if x.type == _DOUBLES else ir.IntType(64)


def _polynomial(builder: Any, x: Any, coefficients: tuple[float, ...]) -> Any:
    # Estrin's scheme: its products do not wait for each other, as Horner's do.
    terms = [x.type(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = [terms[at : at + 2] for at in range(0, len(terms), 2)]
        terms = [_call(builder, "fmuladd", pair[1], x, pair[0]) if pair[1:] else pair[0] for pair in pairs]
        x = builder.fmul(x, x)
    return terms[0]


def _split(builder: Any, x: Any) -> tuple[Any, Any]:
    """Return the mantissa, in [1, 2), and the exponent of a number that is not negative."""
    floats, words = _kinds(x)
    bits = builder.bitcast(x, words)
    mantissa = builder.bitcast(builder.or_(builder.and_(bits, words(2**52 - 1)), words(1023 << 52)), floats)
    shifted = builder.bitcast(builder.or_(builder.lshr(bits, words(52)), words(1075 << 52)), floats)
    return mantissa, builder.fsub(shifted, floats(2.0**52 + 1023))


# Chebyshev interpolants on [-0.5, 0.5], lowest power first: 2^x within 2e-12, and (x + 1.5)^0.852 within 3e-11.
_EXP2 = (
    1.0, 0.6931471805459343, 0.24022650695821055, 0.055504109412010456, 0.009618129157656703,
    0.0013333450573018062, 0.00015403457039410448, 1.531007807039615e-05, 1.325497460306718e-06,
)  # fmt: skip
_POWER_852 = (
    1.4126343182843795, 0.8023762931554925, -0.039583897320666146, 0.010098262497199332, -0.003615171807321748,
    0.0015180685093489708, -0.000699730248718631, 0.00033703734144100133, -0.00017235753032516428,
    0.00011535824424671856, -6.317248864268714e-05,
)  # fmt: skip
_ATANH = tuple(2 / math.log(2) / odd for odd in range(1, 16, 2))


def _exp2(builder: Any, x: Any) -> Any:
    floats, words = _kinds(x)
    rounder = floats(1.5 * 2.0**52 + 1023)
    rounded = builder.fadd(x, rounder)
    scale = builder.bitcast(builder.shl(builder.bitcast(rounded, words), words(52)), floats)
    return builder.fmul(_polynomial(builder, builder.fsub(x, builder.fsub(rounded, rounder)), _EXP2), scale)


@_intrinsic
def exp2(typing: Any, x: Any) -> Any:
    """Return 2^x, for x between -1000 and 1000."""
    return signature(x, x), lambda context, builder, call, args: _exp2(builder, args[0])


@_intrinsic
def log2(typing: Any, x: Any) -> Any:
    """Return the binary logarithm of a positive number, within 1e-12."""

    def emit(context: Any, builder: Any, call: Any, args: Any) -> Any:
        mantissa, exponent = _split(builder, args[0])
        centre = args[0].type(math.sqrt(2))
        z = builder.fdiv(builder.fsub(mantissa, centre), builder.fadd(mantissa, centre))
        series = _polynomial(builder, builder.fmul(z, z), _ATANH)
        return _call(builder, "fmuladd", z, series, builder.fadd(exponent, args[0].type(0.5)))

    return signature(x, x), emit


@_intrinsic
def power_852(typing: Any, x: Any) -> Any:
    """Return x^0.852, the Hazen-Williams power, without the division and the wait that a logarithm costs."""

    def emit(context: Any, builder: Any, call: Any, args: Any) -> Any:
        mantissa, exponent = _split(builder, args[0])
        near = _polynomial(builder, builder.fsub(mantissa, args[0].type(1.5)), _POWER_852)
        return builder.fmul(near, _exp2(builder, builder.fmul(exponent, args[0].type(0.852))))

    return signature(x, x), emit


@_intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    """Return the position of the lowest bit that is set."""
    return signature(types.int64, bits), lambda context, builder, call, args: builder.cttz(args[0], ir.IntType(1)(0))


@inline
def power(x: Any, exponent: float) -> Any:
    """Return x^exponent for x >= 0. Unlike the system's own, it gives the same bits on every system."""
    return exp2(smaller(larger(exponent * log2(x), -300.0), 300.0))
