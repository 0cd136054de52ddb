"""The formula language and the text form of a problem."""
