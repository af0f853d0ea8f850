"""FpML 5 as a sheet: a row for each trade, in the market's words."""
