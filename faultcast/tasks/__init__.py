"""The pipeline. Each module here is something that a user can run, and each folder is a stage.

Bugs go through `load`, `series`, `papers` and `forecast`, in that order; `steps` lists the steps.
"""
