"""From a file's bytes to cells of text, whatever its format."""
