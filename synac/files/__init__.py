"""Bytes on disk and the simple file formats, with an error for each way to fail."""
