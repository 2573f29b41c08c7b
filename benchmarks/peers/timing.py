"""Times functions in turn, so that a slow moment of the machine falls on all of them alike."""

import time

ROUNDS = 15
SECONDS = 6  # after which no further round is begun
SHORTEST_SAMPLE = 0.02


def _sample(function, repeats):
    start = time.perf_counter()
    for _ in range(repeats):
        answer = function()
    return (time.perf_counter() - start) / repeats, answer


def race(*functions):
    """The best time per call of each function, and what each returned."""
    deadline = time.perf_counter() + SECONDS
    best, answers = map(list, zip(*(_sample(function, 1) for function in functions), strict=True))
    for turn in range(ROUNDS):
        for i, function in enumerate(functions):
            # A long first call may have paid for imports, so each gets a second unless it is very long.
            if time.perf_counter() < deadline or best[i] < (0.5 if turn else 20):
                best[i] = min(best[i], _sample(function, max(int(SHORTEST_SAMPLE / best[i]), 1))[0])
    return best, answers


def readable(seconds):
    value, unit = next(
        ((seconds / s, u) for s, u in [(1, "s"), (1e-3, "ms")] if seconds >= s), (seconds * 1e6, "µs")
    )
    return f"{float(f'{value:.3g}'):g} {unit}"
