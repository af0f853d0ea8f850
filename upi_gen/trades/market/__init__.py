"""The market's words to the DSB's. What the words mean is in the tables of `spec/market/`."""
