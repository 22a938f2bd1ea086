"""Release dates from outside a tracker: a file that lists them, or the tags of a git clone."""
