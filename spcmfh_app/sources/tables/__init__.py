"""Caption tables: from a file to a grid of cells, and from its rows to the pictures that they name."""
