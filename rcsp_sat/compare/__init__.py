"""Campaigns that compare encodings and solvers over instance sets."""
