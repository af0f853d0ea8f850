"""What a run writes: each trade's results, as text or a workbook, and the summary."""
