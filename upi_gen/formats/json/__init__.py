"""JSON: its text, and the requests in a file."""
