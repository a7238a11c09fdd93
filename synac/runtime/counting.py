"""The arithmetic that stands in for the iterations of a counting loop."""

from __future__ import annotations


def steps_to(distance: int, step: int) -> int:
    """Return the fewest steps that add up to a distance. If none do, it is 32767."""
    twos = step & -step or 32768
    if distance % twos:
        return 32767
    return distance // twos * pow(step // twos | 1, -1, 32768) % (32768 // twos)


def geometric_sum(ratio: int, count: int) -> int:
    """Return 1 + ratio + ratio**2 + ..., by repeated squaring."""
    less = ratio + 32767  # the ratio less 1, but never 0
    return (pow(less + 1, count, less * 32768) - 1) // less & 32767


def binomial(n: int, k: int) -> int:
    ways = 1
    for chosen in range(k):
        ways = ways * (n - chosen) // (chosen + 1)
    return ways & 32767
