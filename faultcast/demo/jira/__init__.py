"""A stand-in Jira, as Cloud or as Data Center."""
