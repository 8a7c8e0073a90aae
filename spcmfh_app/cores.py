"""How many threads are worth starting."""


def usable_cores() -> int:
    """The cores that this process may use, which affinity and a container's quota can make few."""
    from joblib import cpu_count

    return int(cpu_count())
