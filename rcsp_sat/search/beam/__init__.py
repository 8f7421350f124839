"""Beam search, for an instance with one plan."""
