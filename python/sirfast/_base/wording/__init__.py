"""Every sentence of a warning, under its code. `sirfast._base.notes` fills them in."""
