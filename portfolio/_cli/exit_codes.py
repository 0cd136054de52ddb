"""How a command ends."""

INTERNAL_FAULT, BAD_INPUT, STOPPED, FINDINGS = 1, 2, 4, 5
CLOSED_PIPE = 141  # what a shell reports for a command that SIGPIPE ended
EXIT_CODES = {"optimal": 0, "infeasible": 3, "feasible": STOPPED, "unknown": STOPPED}
LEGEND = """exit codes:
  0 optimal   1 internal fault   2 bad input or usage   3 infeasible   4 stopped by a limit
  5 check has findings"""
