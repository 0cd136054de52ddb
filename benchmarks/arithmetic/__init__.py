"""Numbers and expressions in every question and on every route, against enumeration."""
