import black


def is_as_black_leaves_it(source):
    """The line that tells formatters to skip the file is taken out first."""
    source = source.replace("# fmt: off\n", "", 1)
    return black.format_str(source, mode=black.Mode()) == source
