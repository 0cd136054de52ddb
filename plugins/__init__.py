"""The built-in backends, compilers and readers. Private: use them through their names."""
