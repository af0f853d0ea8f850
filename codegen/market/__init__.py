"""The market's words and conventions, from the tables in `spec/market/`."""
