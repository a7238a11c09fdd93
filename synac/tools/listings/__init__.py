"""A program's instructions and its texts, as listings."""
