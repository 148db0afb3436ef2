"""The same work as sirfast does, as an expert would write it with other tools."""
