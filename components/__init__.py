"""What a person sees: the page, the reports and the command line. No statistics."""
