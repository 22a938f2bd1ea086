"""Jira Cloud and Jira Data Center: the API, its records, its two ways to page, and the pull."""
