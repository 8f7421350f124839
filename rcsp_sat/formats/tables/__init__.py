"""Spreadsheets: CSV, TSV and xlsx, for instances and for plans."""
