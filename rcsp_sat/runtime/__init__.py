"""What the solvers run on: child processes, the machine's limits, and compiled code."""
