"""Excel workbooks (XLSX), as ECMA-376 Part 1 §18 defines them, read and written row by row.

No library does this job whole. python-calamine holds a sheet in memory and reads #N/A as an empty
cell and 5% as 0.05. openpyxl loses the built-in formats, and is several times as slow.
"""

EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
LONGEST_CELL = 32_767
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""How an XLS workbook starts, and also an XLSX one that is encrypted."""
