"""Instance files: a module per format, and `catalogue`, which chooses among them."""
