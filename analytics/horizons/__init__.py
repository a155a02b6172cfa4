"""What a series did, and what to expect of it, as the horizon grows."""
