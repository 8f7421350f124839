"""The solving methods, and the portfolio that runs them in child processes."""
