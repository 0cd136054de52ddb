"""Workbooks in `.xlsx` and `.ods`, as the text that their cells mean."""
