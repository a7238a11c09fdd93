"""Counting what a run does: by instruction, by routine, and by word written."""
