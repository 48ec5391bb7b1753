"""Eight floats that kernels compute with at once. LLVM maps them to the processor's vector registers.

Lanes take `+ - * /` and comparisons, with each other and with numbers. A comparison gives 1 or 0 in each lane.

Each function here is a Numba intrinsic: it is given the types of its arguments, and returns its signature together with
a function that writes the instructions.
"""

# mypy: disable-error-code="misc, untyped-decorator"
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from torchtts.kernels.calling import LANES

Lanes = Any
WIDTH = LANES
_FLOAT = ir.FloatType()
_INT = ir.IntType(32)
_LONG = ir.IntType(64)
_FLOATS = ir.VectorType(_FLOAT, WIDTH)
_INTS = ir.VectorType(_INT, WIDTH)
_LONGS = ir.VectorType(_LONG, WIDTH)

# The layout of a 32-bit float, and of a 16-bit one.
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127
_HALF_MANTISSA_BITS = 10
_HALF_EXPONENT_BIAS = 15
_HALF_IN_A_FLOAT = 0x8FFFE000  # The bits that its sign, exponent and mantissa move to.


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, own: models.PrimitiveModel(manager, own, _FLOATS))


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(ir.Undefined), value, _INT(0))
    return builder.shuffle_vector(first, first, _INTS([0] * WIDTH))


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _on_lanes(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that gives `emit` all its arguments as lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = [
            value if kind == _LANES else _repeated(builder, context.cast(builder, value, kind, types.float32))
            for value, kind in zip(values, signature.args, strict=True)
        ]
        return emit(builder, *lanes)

    return generate


def _define_operator(symbol: Any, emit: Callable[..., Any]) -> None:
    type_callable(symbol)(lambda _: lambda left, right: _LANES if _LANES in (left, right) else None)
    for kinds in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(symbol, *kinds)(_on_lanes(emit))


def _arithmetic(instruction: str) -> Callable[..., Any]:
    return lambda builder, left, right: getattr(builder, instruction)(left, right, flags=["contract"])


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.uitofp(builder.fcmp_ordered(sign, left, right), _FLOATS)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _arithmetic(_instruction))
    _define_operator(getattr(operator, f"i{_name}"), _arithmetic(_instruction))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define_operator(getattr(operator, _name), _comparison(_sign))


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """A number in every lane."""
    return _LANES(value), _on_lanes(lambda builder, lanes: lanes)


@intrinsic
def counting(_: Any) -> Any:
    """0, 1, 2 and so on."""
    return _LANES(), _on_lanes(lambda builder: _FLOATS(list(map(float, range(WIDTH)))))


@intrinsic
def where(_: Any, flags: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(builder: Any, flags: Any, chosen: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("!=", flags, _FLOATS(None)), chosen, otherwise)

    return _LANES(flags, chosen, otherwise), _on_lanes(emit)


@intrinsic
def minimum(_: Any, left: Any, right: Any) -> Any:
    """`right` where either is NaN."""
    return _LANES(left, right), _on_lanes(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))


@intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    """`right` where either is NaN."""
    return _LANES(left, right), _on_lanes(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


@intrinsic
def sqrt(_: Any, lanes: Any) -> Any:
    return _LANES(lanes), _on_lanes(lambda builder, own: _call(builder, f"llvm.sqrt.v{WIDTH}f32", _FLOATS, own))


@intrinsic
def rounded(_: Any, lanes: Any) -> Any:
    """To the nearest whole number, and halves to the even one."""
    return _LANES(lanes), _on_lanes(lambda builder, own: _call(builder, f"llvm.rint.v{WIDTH}f32", _FLOATS, own))


@intrinsic
def power_of_two(_: Any, exponents: Any) -> Any:
    """For whole `exponents` from -126 to 127."""

    def emit(builder: Any, own: Any) -> Any:
        biased = builder.add(builder.fptosi(own, _INTS), _INTS([_EXPONENT_BIAS] * WIDTH))
        return builder.bitcast(builder.shl(biased, _INTS([_MANTISSA_BITS] * WIDTH)), _FLOATS)

    return _LANES(exponents), _on_lanes(emit)


@intrinsic
def exponent(_: Any, lanes: Any) -> Any:
    """The base 2 logarithm of positive `lanes`, rounded down."""

    def emit(builder: Any, own: Any) -> Any:
        biased = builder.lshr(builder.bitcast(own, _INTS), _INTS([_MANTISSA_BITS] * WIDTH))
        return builder.sitofp(builder.sub(biased, _INTS([_EXPONENT_BIAS] * WIDTH)), _FLOATS)

    return _LANES(lanes), _on_lanes(emit)


@intrinsic
def shuffled(_: Any, left: Any, right: Any, order: Any) -> Any:
    """Picks by a constant tuple, in which the lanes of `right` are numbered after those of `left`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = _FLOATS(ir.Undefined)
        both = builder.shuffle_vector(*values[:2], ir.VectorType(_INT, 2 * WIDTH)(list(range(2 * WIDTH))))
        for lane, source in enumerate(cgutils.unpack_tuple(builder, values[2])):
            result = builder.insert_element(result, builder.extract_element(both, source), _INT(lane))
        return result

    return _LANES(left, right, order), generate


def _folded(combine: Callable[..., Any]) -> Callable[..., Any]:
    """A code generator that combines all the lanes, by halves."""

    def emit(builder: Any, own: Any) -> Any:
        for bit in reversed(range(WIDTH.bit_length() - 1)):
            partners = _INTS([lane ^ (1 << bit) for lane in range(WIDTH)])
            own = combine(builder, own, builder.shuffle_vector(own, own, partners))
        return builder.extract_element(own, _INT(0))

    return _on_lanes(emit)


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    return types.float32(lanes), _folded(lambda builder, a, b: builder.fadd(a, b))


@intrinsic
def largest(_: Any, lanes: Any) -> Any:
    return types.float32(lanes), _folded(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _locate(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any, Any]:
    """For an array and an index: the address, whether all lanes lie within the row, and which of them do."""
    kind, index_kind = signature.args[:2]
    array = context.make_array(kind)(context, builder, values[0])
    parts = cgutils.unpack_tuple(builder, values[1]) if kind.ndim > 1 else [values[1]]
    part_kinds = index_kind if kind.ndim > 1 else [index_kind]
    index = [context.cast(builder, part, own, types.int64) for part, own in zip(parts, part_kinds, strict=True)]
    start = index[-1]
    length = cgutils.unpack_tuple(builder, array.shape)[-1]
    fits = builder.icmp_signed("<=", start, builder.sub(length, _LONG(WIDTH)))
    is_whole = builder.and_(builder.icmp_signed(">=", start, _LONG(0)), fits)
    places = builder.add(_repeated(builder, start), _LONGS(list(range(WIDTH))))
    inside = builder.icmp_unsigned("<", places, _repeated(builder, length))
    first = cgutils.get_item_pointer(context, builder, kind, array, index)
    vector = ir.VectorType(context.get_data_type(kind.dtype), WIDTH)
    return builder.bitcast(first, vector.as_pointer()), is_whole, inside


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The elements of a row from `index` on, and 0 beyond its ends. 16-bit floats are held as `uint16`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, is_whole, inside = _locate(context, builder, signature, values)
        vector = ir.VectorType(context.get_data_type(array.dtype), WIDTH)
        name = f"llvm.masked.load.v{WIDTH}{'f' if vector == _FLOATS else 'i'}{array.dtype.bitwidth}.p0"
        found = cgutils.alloca_once(builder, vector)
        with builder.if_else(is_whole, likely=True) as (whole, part):
            with whole:
                builder.store(builder.load(address, align=1), found)
            with part:
                builder.store(_call(builder, name, vector, address, _INT(1), inside, vector(None)), found)
        stored = builder.load(found)
        if array.dtype == types.uint16:
            return _from_halves(builder, stored)
        return stored if vector == _FLOATS else builder.sitofp(stored, _FLOATS)

    return _LANES(array, index), generate


def _from_halves(builder: Any, bits: Any) -> Any:
    """Moves the sign, exponent and mantissa of finite numbers into place, as not every processor has an instruction."""
    shifted = builder.shl(builder.sext(bits, _INTS), _INTS([_MANTISSA_BITS - _HALF_MANTISSA_BITS] * WIDTH))
    moved = builder.and_(shifted, _INTS([_HALF_IN_A_FLOAT] * WIDTH))
    rebiasing = 2.0 ** (_EXPONENT_BIAS - _HALF_EXPONENT_BIAS)
    return builder.fmul(builder.bitcast(moved, _FLOATS), _FLOATS([rebiasing] * WIDTH))


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Writes into a row of floats from `index` on, but not beyond its ends."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, is_whole, inside = _locate(context, builder, signature, values)
        with builder.if_else(is_whole, likely=True) as (whole, part):
            with whole:
                builder.store(values[2], address, align=1)
            with part:
                _call(builder, f"llvm.masked.store.v{WIDTH}f32.p0", ir.VoidType(), values[2], address, _INT(1), inside)
        return context.get_dummy_value()

    return (types.none(array, index, lanes), generate) if array.dtype == types.float32 else None


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Starts to bring an element into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_locate(context, builder, signature, values)[0], cgutils.voidptr_t)
        for_reading = _INT(0)
        keep_close = _INT(3)
        is_data = _INT(1)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, for_reading, keep_close, is_data)
        return context.get_dummy_value()

    return types.none(array, index), generate
