"""Files as people save them: bug exports for `import`, and fault counts for `fit`."""
