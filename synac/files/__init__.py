"""Bytes on disk and the plain file formats, with a clear error for each way to fail."""
