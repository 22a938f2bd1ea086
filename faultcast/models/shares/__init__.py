"""Components' shares of faults, after Tamura, Takehara and Yamada (2011)."""
