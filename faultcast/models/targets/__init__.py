"""How many of the items that are open in a target, such as a milestone, will be closed."""
