"""This code against an earlier release, which is installed in another environment."""
