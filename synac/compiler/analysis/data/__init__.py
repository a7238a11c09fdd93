"""A program's texts and values."""
