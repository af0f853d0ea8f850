"""The file: its format, its connections, and how records are written into it."""
