"""Whatever finds sequences: the greedy start, annealing and the beam."""
