"""Tapes that evaluate some outputs of a listing, and their derivatives."""

from collections.abc import Iterable

from .derivatives import directional, jacobian
from .graph import Graph
from .listing import Listing
from .tape import Tape, record

Numbers = tuple[int, ...]


def _stored(graph: Graph, nodes: Iterable[int], shared: Numbers = ()) -> Tape:
    """For a table that starts as zeros."""
    return record(graph, {column: node for column, node in enumerate(nodes) if node != graph.zero}, shared)


def values(listing: Listing, outputs: Numbers, symbols: int, shared: Numbers) -> Tape:
    graph = Graph()
    return _stored(graph, listing.write(graph, graph.loads(symbols), outputs), shared)


def derivatives(
    listing: Listing,
    outputs: Numbers,
    symbols: int,
    shared: Numbers,
    columns: Numbers,
    with_values: bool,
    pattern: tuple[tuple[int, int], ...] | None,
) -> Tape:
    """The Jacobian by `columns`: row by row, or only its entries in `pattern`."""
    graph = Graph()
    inputs = graph.loads(symbols)
    nodes = listing.write(graph, inputs, outputs)
    entries = jacobian(graph, nodes, [inputs[column] for column in columns])
    if pattern is None:
        pattern = tuple((row, column) for row in range(len(nodes)) for column in range(len(columns)))
    return _stored(graph, nodes * with_values + [entries.get(place, graph.zero) for place in pattern], shared)


def slopes(listing: Listing, outputs: Numbers, symbols: int, columns: Numbers) -> Tape:
    """The Jacobian by `columns`, times a direction that follows the symbols in the table."""
    graph = Graph()
    inputs = graph.loads(symbols + len(columns))
    nodes = listing.write(graph, inputs[:symbols], outputs)
    return _stored(graph, directional(graph, nodes, [inputs[c] for c in columns], inputs[symbols:]))
