"""The rules that only the OTC ISIN level has. They take the same forms as `upi_gen.rules`.

Section numbers are those of "Validations and normalisations for cross-asset non-standard
products", November 2020, unless they name another document.
"""
