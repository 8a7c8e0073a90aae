"""Finding files: walking folders, and telling by their names which belong together."""
