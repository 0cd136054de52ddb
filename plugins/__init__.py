"""The built-in backends, compilers, readers and commands. Users choose them by name.

One function here is public: `commands.serve.app.application`, for mounting the service.
"""
