"""What a column of numbers is: its kind and its unit."""
