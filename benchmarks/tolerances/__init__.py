"""Where the proofs of HiGHS, which computes in floats, can be trusted."""
