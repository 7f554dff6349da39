"""Run by hand: `python3 packaging/run.py benchmark`. Nothing here is a test."""
