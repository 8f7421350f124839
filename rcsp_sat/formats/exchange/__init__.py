"""What other solvers read and print: WCNF, CNF, LP, MPS and their output."""
