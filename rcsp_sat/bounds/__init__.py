"""Lower bounds from window automata, and the check of their certificates."""
