"""From one column of cells to dates or numbers."""
