"""Jacobians by vertex elimination, in the order of Markowitz: Griewank and Walther (2008), chapters 9 and 10.

Each edge of the graph carries a slope. A vertex is eliminated by joining each edge into it with each edge
out of it, cheapest vertex first, until edges run straight from the inputs to the outputs. A property
look-up so shrinks to its two slopes before any other direction passes through it.

An edge also carries the condition under which it counts, so that a branch that is not taken cannot spoil a
derivative with a slope that is infinite or NaN.
"""

from collections.abc import Sequence

import numpy as np

from . import operations as op
from .graph import Graph
from .packed import EVERY_OPERAND
from .slopes import SLOPED, slope

#: A slope, and the node that says whether it counts.
Edge = tuple[int, int]
_ALWAYS = -1
_SLOPED_BITS = EVERY_OPERAND.copy()
_SLOPED_BITS[list(SLOPED)] = [sum(1 << position for position in own) for own in SLOPED.values()]


def jacobian(graph: Graph, outputs: Sequence[int], inputs: Sequence[int]) -> dict[tuple[int, int], int]:
    """The node of each entry that is not zero by structure, by its row and column. `inputs` are leaves."""
    return _derivatives(graph, outputs, {node: {i: (graph.one, _ALWAYS)} for i, node in enumerate(inputs)})


def directional(
    graph: Graph, outputs: Sequence[int], inputs: Sequence[int], seeds: Sequence[int]
) -> list[int]:
    """The Jacobian times `seeds`."""
    starts = {node: {0: (seed, _ALWAYS)} for node, seed in zip(inputs, seeds, strict=True)}
    entries = _derivatives(graph, outputs, starts)
    return [entries.get((row, 0), graph.zero) for row in range(len(outputs))]


def _derivatives(
    graph: Graph, outputs: Sequence[int], starts: dict[int, dict[int, Edge]]
) -> dict[tuple[int, int], int]:
    # Beyond the graph's own nodes there is a vertex for each row; those for the columns are negative.
    into = {node: {~column: edge for column, edge in edges.items()} for node, edges in starts.items()}
    first_row = len(graph.nodes)
    into = _linearised(graph, outputs, into)
    inner = list(into)
    rows = {first_row + row: {node: (graph.one, _ALWAYS)} for row, node in enumerate(outputs) if node in into}
    _eliminate(graph, into | rows, inner)
    return {
        (row - first_row, ~column): weight if condition == _ALWAYS else graph.add(op.GATE, condition, weight)
        for row, edges in rows.items()
        for column, (weight, condition) in edges.items()
    }


def _linearised(
    graph: Graph, outputs: Sequence[int], starts: dict[int, dict[int, Edge]]
) -> dict[int, dict[int, Edge]]:
    """The edges into each node that lies on a path from a start to an output."""
    nodes, links = graph.nodes, list(graph.links)
    moving = graph.packed().dependent(starts, _SLOPED_BITS)
    is_moving, one = moving.tolist(), graph.one

    into, read = {}, set(outputs)
    for number in np.flatnonzero(moving)[::-1].tolist():
        if number not in read:
            continue
        node = nodes[number]
        opcode = node[0]
        edges = into[number] = starts.get(number, {})
        for position in SLOPED.get(opcode & op.OPERATION_MASK, range(len(node) - 1)):
            operand, condition = node[position + 1], _ALWAYS
            if not is_moving[operand]:
                continue
            if opcode == op.MULTIPLY:
                weight = node[2 - position]
            elif opcode == op.ADD:
                weight = one
            elif opcode == op.GATE or opcode == op.SELECT:
                weight, condition = one, node[1] if position == 1 else graph.negation(node[1])
            else:
                weight = slope(graph, links, number, position)
            if weight != graph.zero:
                edge = weight, condition
                edges[operand] = _sum(graph, edges[operand], edge) if operand in edges else edge
                read.add(operand)
    return dict(reversed(into.items()))


def _eliminate(graph: Graph, into: dict[int, dict[int, Edge]], inner: list[int]) -> None:
    out_of: dict[int, dict[int, None]] = {vertex: {} for vertex in inner}
    for vertex, edges in into.items():
        for source in edges:
            out_of.setdefault(source, {})[vertex] = None

    add, multiply, one, affordable = graph.add, graph.multiply, graph.one, 1
    while inner:
        left = []
        for vertex in inner:
            incoming, targets = into[vertex], out_of[vertex]
            if len(incoming) * len(targets) > affordable:
                left.append(vertex)
                continue
            for source in incoming:
                others = out_of[source]
                del others[vertex]
                others.update(targets)
            for target in targets:
                edges = into[target]
                outer, outer_condition = edges.pop(vertex)
                for source, (weight, condition) in incoming.items():
                    if condition == _ALWAYS:
                        condition = outer_condition
                    elif outer_condition not in (_ALWAYS, condition):
                        condition = add(op.AND, condition, outer_condition)
                    known = edges.get(source)
                    if known is None:
                        edges[source] = multiply(outer, weight), condition
                    elif known[1] == condition and outer != one and weight != one:
                        edges[source] = add(op.MULTIPLY_ADD, outer, weight, known[0]), condition
                    else:
                        edges[source] = _sum(graph, known, (multiply(outer, weight), condition))
        inner, affordable = left, affordable + 1 + affordable // 4


def _sum(graph: Graph, first: Edge, second: Edge) -> Edge:
    (a, a_counts), (b, b_counts) = sorted((first, second), key=lambda edge: edge[1])
    if a_counts == b_counts:
        return graph.add(op.ADD, a, b), a_counts
    if a_counts == _ALWAYS:
        return graph.add(op.ADD, a, graph.add(op.GATE, b_counts, b)), _ALWAYS
    if graph.are_opposed(a_counts, b_counts):
        return graph.add(op.SELECT, a_counts, a, b), _ALWAYS
    total = graph.add(op.ADD, graph.add(op.GATE, a_counts, a), graph.add(op.GATE, b_counts, b))
    return total, graph.add(op.OR, a_counts, b_counts)
