"""The form that the optimizer works on, and the translation into it."""
