"""Text for people: numbers as they type them, safe quoting, templates and progress."""
