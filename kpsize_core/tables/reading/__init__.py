"""The steps from a sheet of cells to a table, under one rule: a role comes from evidence, or the user is asked.

finding.py and headers.py locate the table. draft.py holds it while the other modules give its columns and rows
their roles. What they cannot settle becomes a doubt (doubts.py), which a setting (settings.py) answers.
"""
