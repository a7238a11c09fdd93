"""Where routines begin, and where calls and returns lead."""
