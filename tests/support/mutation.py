"""Random edits, for fuzzing."""


def mutate(rng, items, spare):
    """A few of the items cut, repeated, or replaced by what `spare()` gives."""
    items = list(items)
    for _ in range(rng.choice([1, 1, 2, 4, 10])):
        at, other = rng.randrange(len(items) + 1), rng.randrange(len(items) + 1)
        inserted = rng.choice([[], [spare()], [spare()], items[other : other + rng.randint(1, 9)]])
        items[at : at + rng.choice([0, 1, len(inserted), len(inserted)])] = inserted
    return items
