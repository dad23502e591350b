"""The operations of a graph and of a tape. Every value is a double; true is 1 and false is 0."""

#: Nodes in one vector.
LANES = 4

(
    # Leaves. The detail is a constant's number, a column of the table, or a state's number.
    CONSTANT,
    LOAD,
    STATE,
    # Arithmetic. MULTIPLY_ADD rounds twice, as the two operations would.
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    MULTIPLY_ADD,
    NEGATE,
    ABSOLUTE,
    SQRT,
    SIGN,
    # As in C, the result is NaN only if both operands are.
    MINIMUM,
    MAXIMUM,
    # The slope of MAXIMUM by its first operand, which is a half at a tie.
    LEAD,
    LESS,
    LESS_EQUAL,
    EQUAL,
    UNEQUAL,
    AND,
    OR,
    # The second operand where the first is true; elsewhere 0, or the third.
    GATE,
    SELECT,
    EXP,
    EXPM1,
    LOG,
    LOG1P,
    TANH,
    # Of a base, an exponent that is not whole, and the logarithm of the base.
    POWER,
    # A function of C's library. The detail is its link.
    UNARY,
    BINARY,
    # The piece of a spline's axis that holds a coordinate. The detail is the axis's link.
    LOCATE,
    # One output of a spline, from each coordinate and its piece. The detail is the output's link.
    CURVE,
    SURFACE,
    # Only on a tape.
    STORE,
    COPY,
    NEXT_ROWS,
    JUMP,
    JUMP_IF_ANY,
    JUMP_IF_SAME,
) = range(40)

#: An opcode is an operation, with its detail in the bits above these.
OPERATION_BITS = 6
OPERATION_MASK = (1 << OPERATION_BITS) - 1
DETAILED = frozenset({LOAD, UNARY, BINARY, LOCATE, CURVE, SURFACE, STORE})


class Unsupported(Exception):
    """Why machine code cannot serve, in words that follow "because"."""
