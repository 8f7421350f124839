"""The problem itself: instances, multi-sequences, metrics, objectives and results."""
