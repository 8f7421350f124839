"""The MaxSAT model: `encoding` builds its formulas, and `solvers` solves them."""
