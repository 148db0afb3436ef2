"""Files to tidy tables, and results to files. Private."""
