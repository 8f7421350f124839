"""Simulated annealing, with compiled inner loops.

`annealer` plans the rounds. For each, `energy` turns the objective into a function to descend,
`cooling` gives the temperatures, and a `chain` runs one of the loops in `kernels`. The other
modules lay out the arrays on which those loops work.
"""
