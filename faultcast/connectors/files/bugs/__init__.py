"""A tracker's export as bug records, for `import`."""
