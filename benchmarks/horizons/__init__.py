"""Studies of the figures by horizon."""
