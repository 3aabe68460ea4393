"""One option from each group, at the least cost whose outages stay within an allowance: exactly."""

import numpy as np

from keraunic.schemas.arrays import Floats, Ints


def cheapest_choice(costs: Floats, outages: Floats, allowance: float) -> Ints:
    """The option to take in each row. If no choice is enough, it is the cheapest of those that come nearest.

    A price on outages gives a bound on the cost (Lagrange's). Partial plans grow row by row; one is dropped once it
    strays further from that bound than a plan already known, or once another is both cheaper and better.
    """
    rows = np.arange(len(costs))
    best_possible = np.lexsort((costs, outages))[:, 0]
    if outages[rows, best_possible].sum() >= allowance:
        return np.asarray(best_possible)
    price = _least_price(costs, outages, allowance)
    priced = costs + price * outages
    known = priced.argmin(axis=1)
    regrets = priced - priced.min(axis=1, keepdims=True)
    bearable = price * (allowance - outages[rows, known].sum()) + 1e-9 * priced[rows, known].sum()

    cost, outage, regret = np.zeros((3, 1))
    trail = []
    for row in rows:
        cost, outage, regret = (
            (so_far[:, None] + added[row]).ravel()
            for so_far, added in ((cost, costs), (outage, outages), (regret, regrets))
        )
        kept = np.flatnonzero(regret <= bearable)
        kept = kept[np.lexsort((outage[kept], cost[kept]))]
        kept = kept[outage[kept] < np.minimum.accumulate(np.append(np.inf, outage[kept][:-1]))]
        cost, outage, regret = cost[kept], outage[kept], regret[kept]
        trail.append(kept)

    plan, choice = int(np.argmax(outage <= allowance * (1 + 1e-12))), np.empty(len(rows), dtype=int)
    for row in rows[::-1]:
        plan, choice[row] = divmod(int(trail[row][plan]), costs.shape[1])
    return choice


def _least_price(costs: Floats, outages: Floats, allowance: float) -> float:
    """The lowest price of an outage at which each row's own best buy is enough."""
    low, high = -200.0, 200.0
    for _ in range(60):
        middle = (low + high) / 2
        bought = (costs + 2**middle * outages).argmin(axis=1)
        enough = outages[np.arange(len(costs)), bought].sum() <= allowance
        low, high = (low, middle) if enough else (middle, high)
    return float(2**high)
