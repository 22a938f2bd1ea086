"""How many of the open faults will be resolved, and how many will be open."""
