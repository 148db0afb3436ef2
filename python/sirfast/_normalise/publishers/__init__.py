"""Tables whose publishers are recognised from their headers."""
