"""From the bytes of a file to one series: containers, text, layout, dates, numbers, columns, kinds."""
