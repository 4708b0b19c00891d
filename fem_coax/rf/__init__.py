"""A line at radio frequencies: loss, cut-off, synthesis and networks."""
