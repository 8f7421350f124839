"""Instance files: a module per format, and the recognition of a file by its content."""
