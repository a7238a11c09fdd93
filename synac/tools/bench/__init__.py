"""`synac bench`: timing the engines against each other."""
