"""What there is to say about a result, as plain data."""
