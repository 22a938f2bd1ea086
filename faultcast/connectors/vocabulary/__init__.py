"""What trackers' words mean."""
