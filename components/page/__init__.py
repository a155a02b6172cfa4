"""The Dash layout and its callbacks."""
