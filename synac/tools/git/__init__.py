"""Showing binaries in git, and checking what is about to be committed."""
