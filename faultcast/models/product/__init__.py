"""How many faults a whole product will get, whether or not they name a version."""
