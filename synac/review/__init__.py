"""Tools for reading and comparing programs."""
