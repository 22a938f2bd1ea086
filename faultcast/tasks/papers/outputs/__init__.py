"""The rows that the papers' methods write, where several of them write the same kind."""
