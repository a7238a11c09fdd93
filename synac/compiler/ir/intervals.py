"""Interval arithmetic: the range of a result, from the ranges of its arguments."""

MASK = 32767  # the largest narrow word
WIDE = 65535  # the largest word

Range = tuple[int, int]  # inclusive


def word(*_: Range) -> Range:
    return 0, WIDE


def narrow(*_: Range) -> Range:
    return 0, MASK


def byte() -> Range:
    return 0, 255


def hull(*ranges: Range) -> Range:
    lows, highs = zip(*ranges, strict=True)
    return min(lows), max(highs)


def wrapped(exact: Range) -> Range:
    return exact if exact[0] >= 0 and exact[1] <= MASK else (0, MASK)


def plus(a: Range, b: Range) -> Range:
    return a[0] + b[0], a[1] + b[1]


def minus(a: Range, b: Range) -> Range:
    return a[0] - b[1], a[1] - b[0]


def times(a: Range, b: Range) -> Range:
    return a[0] * b[0], a[1] * b[1]


def inverse(a: Range) -> Range:
    return ~a[1], ~a[0]


def quotient(a: Range, b: Range) -> Range:
    return a[0] // max(b[1], 1), a[1] // max(b[0], 1)


def remainder(a: Range, b: Range) -> Range:
    return 0, min(a[1], max(b[1] - 1, 0))


def common_bits(a: Range, b: Range) -> Range:
    return 0, min(a[1], b[1])


def any_bits(a: Range, b: Range) -> Range:
    return 0, (1 << max(a[1], b[1]).bit_length()) - 1


def choice(_: Range, a: Range, b: Range) -> Range:
    return hull(a, b)


def equal(a: Range, b: Range) -> Range:
    return int(a[0] == a[1] == b[0] == b[1]), int(a[0] <= b[1] and b[0] <= a[1])


def unequal(a: Range, b: Range) -> Range:
    low, high = equal(a, b)
    return 1 - high, 1 - low


def greater(a: Range, b: Range) -> Range:
    return int(a[0] > b[1]), int(a[1] > b[0])


def at_most(a: Range, b: Range) -> Range:
    low, high = greater(a, b)
    return 1 - high, 1 - low
