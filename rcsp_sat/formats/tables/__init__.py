"""CSV, TSV and xlsx as rows of cells, whatever they hold."""
