"""The generator: reads the tables in `spec/`, checks them, and writes `upi_gen`'s generated code.

It knows no product by name, and runs from a checkout: `python -m codegen`.
"""
