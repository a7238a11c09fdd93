"""How many examples a property gets."""

from hypothesis import settings

FEWEST = 15


def share_of_examples(share):
    """Give a slow property a share of the usual examples, but never too few."""
    return settings(max_examples=max(int(settings().max_examples * share), FEWEST))
