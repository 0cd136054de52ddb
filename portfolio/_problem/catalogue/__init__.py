"""What a shop shows of a problem: labels, units and defaults, and the lines of a quote."""
