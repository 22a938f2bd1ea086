"""The parts of the warehouse that commands print for a person."""
