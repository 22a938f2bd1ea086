"""Writes the second sample of format 1, which has the tables of lines, plans and backlogs.

It was run once. Like every sample, what it wrote must never change.
"""

from pathlib import Path

SAMPLE = Path(__file__).with_name("format-1-with-lines")

if __name__ == "__main__":
    from tests.released.warehouse import write_sample

    write_sample(SAMPLE)
