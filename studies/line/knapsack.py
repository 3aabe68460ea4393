"""One option from each group, at the least cost whose outages stay within an allowance: exactly."""

import numpy as np

from keraunic.schemas.base.arrays import Floats, Ints


def cheapest_choice(costs: Floats, outages: Floats, allowance: float, gap: float = 0.0) -> Ints:
    """The option to take in each row. If no choice is enough, it is the cheapest of those that come nearest.

    A price on outages gives a lower bound on the cost (Lagrange's). A plan's excess over that bound is at least the
    sum of its regrets: what each option costs at that price, beyond its row's best buy. So once a plan is known, only
    plans with less regret than its excess can beat it. The search starts with little regret, and allows more.
    It stops once the plan is sure to be within the share `gap` of the best.
    """
    rows = np.arange(len(costs))
    best_possible = np.lexsort((costs, outages))[:, 0]
    if outages[rows, best_possible].sum() >= allowance:
        return np.asarray(best_possible)
    price, best = _price_and_plan(costs, outages, allowance)
    priced = costs + price * outages
    regrets = priced - priced.min(axis=1, keepdims=True)
    bound, rounding = priced.min(axis=1).sum() - price * allowance, 1e-12 * priced[rows, best].sum()
    searched = 0.0
    while (excess := costs[rows, best].sum() - bound) > max(searched, gap * bound) + rounding:
        searched = min(max(2 * searched, excess / 256), excess)
        found = _cheapest_within(costs, outages, allowance, regrets, searched + rounding)
        if found is not None and costs[rows, found].sum() <= costs[rows, best].sum():
            best = found
    return best


def _cheapest_within(costs: Floats, outages: Floats, allowance: float, regrets: Floats, bearable: float) -> Ints | None:
    """Plans grow row by row, the clearest choices first. One is dropped once another is both cheaper and better."""
    order = np.argsort(-np.sort(regrets, axis=1)[:, :2].sum(axis=1), kind="stable")
    cost, outage, regret = np.zeros((3, 1))
    trail = []
    for row in order:
        cost, outage, regret = (
            (so_far[:, None] + added[row]).ravel()
            for so_far, added in ((cost, costs), (outage, outages), (regret, regrets))
        )
        kept = np.flatnonzero(regret <= bearable)
        kept = kept[np.lexsort((outage[kept], cost[kept]))]
        kept = kept[outage[kept] < np.minimum.accumulate(np.append(np.inf, outage[kept][:-1])) * (1 - 1e-14)]
        cost, outage, regret = cost[kept], outage[kept], regret[kept]
        trail.append(kept)

    if not (enough := outage <= allowance * (1 + 1e-12)).any():
        return None
    plan, choice = int(enough.argmax()), np.empty(len(order), dtype=int)
    for row, kept in zip(order[::-1], trail[::-1], strict=True):
        plan, choice[row] = divmod(int(kept[plan]), costs.shape[1])
    return choice


def _price_and_plan(costs: Floats, outages: Floats, allowance: float) -> tuple[float, Ints]:
    """The lowest price of an outage at which each row's own best buy is enough, and a good plan at that price."""
    rows, low, high = np.arange(len(costs)), -200.0, 200.0

    def best_buys(log_price: float) -> Ints:
        return np.asarray((costs + 2**log_price * outages).argmin(axis=1))

    for _ in range(45):
        middle = (low + high) / 2
        low, high = (low, middle) if outages[rows, best_buys(middle)].sum() <= allowance else (middle, high)
    # Like towers all change their minds at one price. Only as many as are needed should, or the bound is far too loose.
    enough, short = best_buys(high), best_buys(low)
    given_back = np.cumsum(outages[rows, short] - outages[rows, enough])
    return float(2**high), np.where(given_back <= allowance - outages[rows, enough].sum(), short, enough)
