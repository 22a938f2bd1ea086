"""Turns numbers into words, for the tables, the terminal, the report and Prefect alike.

The functions take rows of results and give plain text. Whoever shows the text only lays it out.
"""
