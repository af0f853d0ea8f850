"""Holding the UPI that a trade carries against what the trade states."""
