"""From the arguments of a query to a Request."""
