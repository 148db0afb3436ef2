"""The documented path of the catalogue of publishers."""
