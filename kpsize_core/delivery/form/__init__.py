"""The guided form that every your_data page shows, from an upload to a report.

steps.py puts it together. fields.py makes a control of each parameter, reading.py shows what the reader made of the
file, and job.py runs the analysis in a process that can be stopped.
"""
