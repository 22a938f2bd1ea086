"""The papers' methods, a module each: a release's series in, rows of results out."""
