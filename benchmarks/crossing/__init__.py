"""Every question under every field of a request, at the edges of machine words."""
