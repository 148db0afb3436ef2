"""The map: shapes from a file, matched to regions and drawn flat."""
