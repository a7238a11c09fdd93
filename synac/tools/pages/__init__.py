"""Self-contained HTML pages: one to explore a program, and one to review a change."""
