"""Two traits that tell real series apart, and that the five papers do not test: leverage and slow reversion."""
