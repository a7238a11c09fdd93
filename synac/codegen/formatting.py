"""Formatting with black."""


def formatted(source: str) -> str:
    """Format top-level statements as black would within the whole module."""
    import black  # takes longer to import than most programs take to run

    return black.format_str(source, mode=black.Mode())
