"""A problem while it is being read, and the checks that finish it."""
