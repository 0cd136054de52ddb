"""Price lists, parts sheets and tables, from CSV files or workbooks."""
