"""From a trade, in its holder's words, to the DSB's request. Nothing here reads a file."""
