"""How a series changes through time: rolling statistics and breaks."""
