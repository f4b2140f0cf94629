"""Models kept as tables, in CSV files and workbooks."""
