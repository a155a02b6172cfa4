"""From bytes to a grid of cells: containers, encodings and separators."""
