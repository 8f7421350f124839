"""Building a first multi-sequence, and repairing one that is no longer valid."""
