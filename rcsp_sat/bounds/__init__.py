"""Lower bounds by Lagrangian relaxation of the demand, on automata of the windows.

A `group` is some options in some plans. Its sequences are paths through an `automaton`, and
`lagrangian` bounds their cost by column generation, with a `master` and a `pricing` problem.
`grouping` tries small groups exactly, `refining` relaxes the state space of large ones, and the
`scheduler` shares the time between them. `packing` and `implied` add the bounds up.
"""
