"""From a grid to one column of one table, with its dates."""
