"""How text, files and Python arguments become a problem or a request."""
