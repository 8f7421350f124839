"""Whether an encoder's clauses say what they should, and what unit propagation makes of them."""
