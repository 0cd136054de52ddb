"""The inner loops, in Cython's pure-Python mode: compiled by the build, else run as they are.

The callers vouch for their input. Arrays have the stated type and length, literals lie within
the program's variables, and circuits are decomposable unless a function says otherwise.
"""
