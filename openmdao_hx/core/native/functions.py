"""Tapes that evaluate expressions and their derivatives."""

from collections.abc import Iterable

from .derivatives import directional, jacobian
from .graph import Graph
from .listing import Listing
from .tape import Tape, record


def _stored(graph: Graph, nodes: Iterable[int]) -> Tape:
    """For a table that starts as zeros."""
    return record(graph, {column: node for column, node in enumerate(nodes) if node != graph.zero})


def values(listing: Listing, symbols: int) -> Tape:
    graph = Graph()
    return _stored(graph, listing.write(graph, graph.loads(symbols)))


def derivatives(
    listing: Listing,
    symbols: int,
    columns: tuple[int, ...],
    with_values: bool,
    pattern: tuple[tuple[int, int], ...] | None,
) -> Tape:
    """The Jacobian by `columns`: row by row, or only its entries in `pattern`."""
    graph = Graph()
    inputs = graph.loads(symbols)
    outputs = listing.write(graph, inputs)
    entries = jacobian(graph, outputs, [inputs[column] for column in columns])
    if pattern is None:
        pattern = tuple((row, column) for row in range(len(outputs)) for column in range(len(columns)))
    return _stored(graph, outputs * with_values + [entries.get(place, graph.zero) for place in pattern])


def slopes(listing: Listing, symbols: int, columns: tuple[int, ...]) -> Tape:
    """The Jacobian by `columns`, times a direction that follows the symbols in the table."""
    graph = Graph()
    inputs = graph.loads(symbols + len(columns))
    outputs = listing.write(graph, inputs[:symbols])
    return _stored(graph, directional(graph, outputs, [inputs[c] for c in columns], inputs[symbols:]))
