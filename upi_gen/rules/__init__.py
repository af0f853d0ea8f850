"""The DSB's rules, each a small pure function that rows of the spec name.

A check returns a finding or None. A normalization returns its arguments restated. A derivation
returns text. The first line of each docstring is shown to users. Section numbers are those of
"UPI Validation, Normalization and Derivation", version 5, unless they name another document.
"""
