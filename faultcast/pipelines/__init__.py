"""What each command does, step by step. A command runs it as it is, and a flow under Prefect.

A step's modules are imported when the step runs, so that a run with little to do starts quickly.
"""
