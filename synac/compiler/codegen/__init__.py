"""From functions to a Python module. The layout is in the top-level `templates/`."""
