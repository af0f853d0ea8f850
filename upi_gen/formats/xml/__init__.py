"""XML, streamed. Every XML document that we read, in a workbook too, comes through here."""
