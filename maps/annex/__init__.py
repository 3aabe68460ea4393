"""The annex for a standard: its maps, its workbook and its pages."""
