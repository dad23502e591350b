"""The walks over whole graphs. They run as machine code, so they keep to what `llvm.integer_code` takes.

A graph is packed into `words`: node n has its opcode at `starts[n]`, and its operands up to `starts[n + 1]`.
"""

from numpy import ndarray as Array

from .operations import CONSTANT, LANES, OPERATION_BITS, OPERATION_MASK, STATE, STORE

PLACE_BYTES = 8 * LANES
#: No place or node.
NONE = -1
#: The opcode that picks one result of a call, which none of CasADi's operations has.
RESULT = 255
_AT, _COMMA, _EQUALS, _NEWLINE, _ZERO, _NINE = b"@,=\n09"


def mark_needed(starts: Array, words: Array, count: int, marks: Array) -> None:
    """Mark whatever a marked node depends on."""
    while count:
        count -= 1
        if marks[count]:
            for word in range(starts[count] + 1, starts[count + 1]):
                marks[words[word]] = 1


def mark_dependent(starts: Array, words: Array, count: int, marks: Array, followed: Array) -> None:
    """Mark whatever depends on a marked node. `followed` has, for each operation, a bit for each operand."""
    for node in range(count):
        bits = followed[words[starts[node]] & OPERATION_MASK]
        for word in range(starts[node] + 1, starts[node + 1]):
            if bits & marks[words[word]]:
                marks[node] = 1
            bits >>= 1


def read_printed(
    text: bytes, kinds: Array, lines: int, call: int, held: Array, starts: Array, words: Array, details: Array
) -> int:
    """Pack CasADi's lines, such as `@2 = (@0*@1);`, and return the number of nodes.

    `held` is the node in each slot. A `call` is followed by a node for each of its results that has a slot.
    The detail of such a node is its position, and that of any other is its line.
    """
    at = 0
    count = 0
    for line in range(lines):
        written = at
        while text[at] != _EQUALS:
            at += 1
        own = count
        end = starts[own] + 1
        while text[at] != _NEWLINE:
            if text[at] == _AT:
                words[end] = held[_slot(text, at)]
                end += 1
            at += 1
        at += 1
        words[starts[own]] = kinds[line]
        details[own] = line
        count += 1
        starts[count] = end

        position = 0
        while text[written] != _EQUALS:
            if text[written] == _AT:
                if kinds[line] == call:
                    words[starts[count]] = RESULT
                    words[starts[count] + 1] = own
                    details[count] = position
                    count += 1
                    starts[count] = starts[count - 1] + 2
                held[_slot(text, written)] = count - 1
            position += text[written] == _COMMA
            written += 1
    return count


def _slot(text: bytes, at: int) -> int:
    number = 0
    while (text[at + 1] >= _ZERO) & (text[at + 1] <= _NINE):
        at += 1
        number = 10 * number + text[at] - _ZERO
    return number


def count_readers(starts: Array, words: Array, count: int, earlier: Array, readers: Array) -> None:
    """Count `readers` from the roots down. It is `NONE` for what is read but not computed."""
    while count:
        count -= 1
        if readers[count]:
            operation = words[starts[count]] & OPERATION_MASK
            if earlier[count] + (operation == CONSTANT) + (operation == STATE):
                readers[count] = NONE
            else:
                for word in range(starts[count] + 1, starts[count + 1]):
                    readers[words[word]] += 1


def schedule(
    starts: Array,
    words: Array,
    roots: Array,
    root_count: int,
    readers: Array,
    is_detailed: Array,
    places: Array,
    free: Array,
    used: Array,
    due: Array,
    backwards: Array,
) -> int:
    """Write a tape `backwards`, always with the operation that has most nodes due, and return its length.

    `used` holds the number of `free` places and the size of the workspace. `due` has a queue for each
    operation: its length, its first node and its last.
    """
    for root in range(root_count):
        _release(starts, words, roots[root], readers, due)
    length = 0
    while True:
        operation = 0
        for other in range(STORE + 1):
            if due[3 * other] > due[3 * operation]:
                operation = other
        if due[3 * operation] == 0:
            return length
        done = 0
        node = due[3 * operation + 1]
        while done < due[3 * operation]:  # which grows as its own operands come due
            if is_detailed[operation]:
                backwards[length] = words[starts[node]] >> OPERATION_BITS
                length += 1
            own = places[node]
            if operation != STORE:
                places[node] = NONE
                free[used[0]] = own
                used[0] += 1
            word = starts[node + 1] - 1
            while word > starts[node]:
                backwards[length] = _place(words[word], places, free, used)
                length += 1
                _release(starts, words, words[word], readers, due)
                word -= 1
            if operation != STORE:
                backwards[length] = own
                length += 1
            done += 1
            node = readers[node]
        backwards[length] = done
        backwards[length + 1] = operation
        length += 2
        due[3 * operation] = 0


def _release(starts: Array, words: Array, node: int, readers: Array, due: Array) -> None:
    """A node with no reader left joins its queue. Its entry in `readers` then links to the next there."""
    readers[node] -= 1
    if readers[node] == 0:
        queue = 3 * (words[starts[node]] & OPERATION_MASK)
        if due[queue]:
            readers[due[queue + 2]] = node
        else:
            due[queue + 1] = node
        due[queue + 2] = node
        due[queue] += 1


def _place(node: int, places: Array, free: Array, used: Array) -> int:
    if places[node] == NONE:
        if used[0]:
            used[0] -= 1
            places[node] = free[used[0]]
        else:
            places[node] = used[1]
            used[1] += PLACE_BYTES
    return places[node]
