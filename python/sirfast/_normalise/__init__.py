"""From raw columns and the shared arguments to `Counts`."""
