"""Hold many decompiled programs against the machine, on all cores.

    python tests/decompiler/soak.py [COUNT [FIRST_SEED]]

Output and exit status have to be exact. Replays are counted apart, by generator. The
status is 1 if any program is wrong.
"""

import random
import sys
import traceback
from collections import Counter
from multiprocessing import Pool
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.balanced import Balanced
from support.decompiled import ends, exact, routines
from support.engines import assemble
from support.ordinary import GENERATORS, Ordinary


def trial(seed):
    chance, kind = random.Random(seed), GENERATORS[seed % len(GENERATORS)]
    words, data = assemble(kind(chance).program()), chance.randbytes(40)
    if not ends(words, data, 50_000):
        return seed, kind, Counter(endless=1)
    try:
        ran = exact(words, data, preboot=seed % 11 == 0)
    except Exception:
        print(seed, traceback.format_exc(limit=-1)[-300:], flush=True)
        return seed, kind, Counter(wrong=1)
    texts = routines(ran.source).values()
    plain = sum("plain form" in text for text in texts)
    counts = Counter(programs=1, routines=len(texts), plain=plain, faults=ran.status)
    if ran.replay and not ran.status and kind in (Balanced, Ordinary):
        print(seed, "needed replay, since", ran.replay)
    return seed, kind, counts + Counter(replays=bool(ran.replay) and not ran.status)


def main(count=1000, first=0):
    totals = {kind: Counter() for kind in GENERATORS}
    with Pool() as pool:
        for _, kind, counts in pool.imap_unordered(
            trial, range(first, first + count), 8
        ):
            totals[kind] += counts
    for kind, counts in totals.items():
        print(kind.__name__, dict(sorted(counts.items())))
    return int(any(counts["wrong"] for counts in totals.values()))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
