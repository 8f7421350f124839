"""CSV, TSV, workbooks and tables in memory as rows of cells, whatever they hold."""
