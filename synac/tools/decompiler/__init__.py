"""A program as the Python that a person would write."""
