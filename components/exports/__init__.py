"""The analysis as files: HTML, a workbook, JSON and CSV."""
