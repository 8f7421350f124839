"""The compiled parts of the automaton bound."""
