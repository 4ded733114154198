"""The your_data workbooks: a table goes in, and findings come out.

There is one module for each workbook. Its `analyse` returns findings (findings.py), which hold every number.
privacy.py decides which of them may be shown, and report.py lays out the rest. study.py serves a notebook, and
document.py writes the report for a committee.
"""

from kpsize_core.studies.study import Study

__all__ = ["Study"]
