"""Reading and writing every kind of file, with a clear error for each way to fail."""
