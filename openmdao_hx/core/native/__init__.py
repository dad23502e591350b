"""Runs CasADi expressions as machine code, four nodes to a vector.

`listing` reads an expression into a `graph`, `derivatives` extends the graph, and `tape` puts what is
needed of it in order. `llvm` has the kernels that run a tape. A `routine` ties these together.
The `passes` over a whole graph, `packed` into arrays, are machine code too.
"""
