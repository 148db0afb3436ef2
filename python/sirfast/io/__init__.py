"""Files to raw columns, and results to files. Private."""
