"""Runs CasADi expressions as machine code, four nodes to a vector.

`listing` reads an expression into a `graph`, `derivatives` extends the graph, and `tape` puts what is
needed of it in order. LLVM compiles the `kernels` that run a tape. A `routine` ties these together.
"""
