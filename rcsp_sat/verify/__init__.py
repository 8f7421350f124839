"""Checks of solutions, of what their files claim, and of certificates."""
