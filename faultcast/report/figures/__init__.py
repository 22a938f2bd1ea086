"""The charts and tables of the pages, a subject a file."""
