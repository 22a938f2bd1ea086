"""From cells of text to dates, numbers and names."""
