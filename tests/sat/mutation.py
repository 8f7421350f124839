"""Seeded damage for the parsers' tests. RCSP_FUZZ_ROUNDS makes them run longer."""

import os
import random

_SPLINTERS = [
    *(b"", b"0", b"-", b"-1", b" ", b"\n", b"\r", b"\0", b"\xff", b"\xff\xfe", b"\x1f\x8b", b"h"),
    *(b"9" * 19, b"-9223372036854775808", b"9" * 5000, b"1e9", b'"', b"[" * 900, b"=", b":", b","),
    *(b"\nv ", b"\no ", b"\ns ", b"\nc ", b"\nSAT\n", b"\n0\n", b"true", b"{}", "²".encode()),
]


def mutants(original, rounds=300):
    rng = random.Random(0)
    for _ in range(int(os.environ.get("RCSP_FUZZ_ROUNDS", rounds))):
        content = original
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, min(len(content), rng.choice([600, len(content)])))
            end = at + rng.choice([0, 0, 1, 1, 2, 5, 40, len(content)])
            content = content[:at] + rng.choice(_SPLINTERS) + content[end:]
        yield content
