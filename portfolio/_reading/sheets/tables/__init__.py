"""Tables of allowed or forbidden combinations."""
