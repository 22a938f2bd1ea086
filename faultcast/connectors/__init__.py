"""Trackers and export files in, bug records out."""
