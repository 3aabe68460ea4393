"""Which work to do on which towers: the fewest outages for a budget, or the least cost for a target.

A price on outages turns either into one sum to be made least. Only arresters tie a tower to its neighbours, so at each
price Viterbi's algorithm finds the best layout of arresters. With a layout fixed, the rest is a knapsack.
"""

from collections.abc import Callable
from itertools import combinations, product

import numpy as np

from keraunic.schemas.base.arrays import Bools, Floats, Ints
from keraunic.studies.line.knapsack import cheapest_choice
from keraunic.studies.line.works import FITTED_SIDES, Offers

Whole = Callable[[Ints], Floats]  # each tower's outages a year under a plan, solved among its real neighbours

PRICES = 48
EXACT_UP_TO, NEAR_ENOUGH = 1000, 1e-3  # towers; and beyond that, how far from the best a knapsack may stop
REFINED_UP_TO = 16  # towers
ROUNDS, PLANS_A_ROUND, RANDOM_PLANS, HOPEFUL = 8, 10, 20_000, 1.04
RETRIES = 6


def best_buys(offers: Offers, prices: Floats) -> Ints:
    """For each price of an outage, the plan whose cost and outages add up to least."""
    count, groups = len(offers.costs), (~offers.fits_arresters, offers.fits_arresters)
    least = np.full((count, 2, FITTED_SIDES, len(prices)), np.inf)  # without arresters, and with them
    works = np.zeros(least.shape, np.int16)
    for work in range(offers.costs.shape[1]):
        priced = offers.costs[:, work, None, None] + offers.outages[:, work, :, None] * prices
        group = int(groups[1][work])
        works[:, group][priced < least[:, group]] = work
        np.minimum(least[:, group], priced, out=least[:, group])
    fitted = _layouts(least, offers.starts_line) if groups[1].any() else np.zeros((len(prices), count), int)
    sides = offers.sides(fitted * int(groups[1].argmax()))
    return works[np.arange(count), fitted, sides, np.arange(len(prices))[:, None]].astype(int)


def _layouts(least: Floats, starts_line: Bools) -> Ints:
    """Viterbi's algorithm. Its state is whether a tower has arresters, and whether the next has."""
    count, prices = len(least), np.arange(least.shape[-1])
    behind, own, ahead = np.indices((2, 2, 2))
    so_far, came_from = np.zeros((2, 2, len(prices))), np.empty((count, 2, 2, len(prices)), np.int8)
    for at, (is_first, is_last) in enumerate(zip(starts_line, np.roll(starts_line, -1), strict=True)):
        totals = so_far[:, :, None] + least[at][own, (own if is_first else behind) + (own if is_last else ahead)]
        so_far, came_from[at] = totals.min(axis=0), totals.argmin(axis=0)
    fitted = np.empty((count, len(prices)), int)
    here, after = np.divmod(so_far.reshape(4, -1).argmin(axis=0), 2)
    for at in reversed(range(count)):
        fitted[at], here, after = here, came_from[at, here, after, prices], here
    return fitted.T


def frontier(offers: Offers) -> Ints:
    """Plans from the cheapest to the dearest, each the best for its cost."""
    gains = offers.outages[:, :1, 0] - offers.outages.min(axis=2)
    worth = np.isfinite(offers.costs) & (gains > 1e-9 * gains.max(initial=0)) & (offers.costs > 0)
    ratios = offers.costs[worth] / gains[worth] if worth.any() else np.ones(1)
    prices = np.geomspace(ratios.min() / 1.01, 2 * np.quantile(ratios, 0.98), PRICES)
    return best_buys(offers, np.append(prices, 1e3 * ratios.max()))


def _layouts_near(offers: Offers, plans: Ints, is_past: Callable[[Ints], Bools]) -> list[Ints]:
    """The frontier's plans on both sides of a limit, and the one that has no arresters."""
    past = is_past(plans)
    first = int(past.argmax()) if past.any() else len(plans)
    near = [0 * plans[0], *plans[max(first - 1, 0) : first + 1]]
    if 0 < first < len(plans) and offers.fits_arresters.any():  # go from one to the other, a part of the line at a time
        changed = np.flatnonzero(plans[first - 1] != plans[first])
        cuts = changed[np.linspace(0, len(changed) - 1, PRICES).astype(int)]
        between = np.where(np.arange(plans.shape[1]) < cuts[:, None], plans[first], plans[first - 1])
        crossing = int(is_past(between).argmax()) if is_past(between).any() else len(between)
        near += list(between[max(crossing - 1, 0) : crossing + 1])
    return list({offers.fits_arresters[plan].tobytes(): plan for plan in near}.values())


def _knapsack(offers: Offers, layout: Ints, budget: float | None, allowance: float = 0.0) -> Ints:
    """With arresters on the same towers as in `layout`."""
    rows = np.arange(len(layout))[:, None]
    allowed = np.isfinite(offers.costs) & (offers.fits_arresters == offers.fits_arresters[layout][:, None])
    works = np.where(allowed, np.arange(allowed.shape[1]), layout[:, None])
    costs, outages = offers.costs[rows, works], offers.outages[rows, works, offers.sides(layout)[:, None]]
    gap = NEAR_ENOUGH * (len(layout) > EXACT_UP_TO)
    if budget is None:
        return np.asarray(works[rows[:, 0], cheapest_choice(costs, outages, allowance, gap)])
    outages = outages + 1e-9 * costs * outages.max() / (costs.max() or 1)  # money that gains nothing is not spent
    return np.asarray(works[rows[:, 0], cheapest_choice(outages, costs, budget, gap)])


def for_budget(offers: Offers, plans: Ints, budget: float, whole: Whole) -> Ints:
    """`plans` are the frontier."""
    layouts = _layouts_near(offers, plans, lambda some: offers.cost_of(some) > budget)
    found = np.array([_knapsack(offers, layout, budget) for layout in layouts])
    found = found[offers.cost_of(found) <= budget * (1 + 1e-12)]
    if len(offers.costs) > EXACT_UP_TO or len(found) == 1:
        best = found[offers.outages_of(found).argmin()]
    else:
        best = min(found, key=lambda plan: float(whole(plan).sum()))
    return np.asarray(_refined(offers, best, budget, whole) if len(best) <= REFINED_UP_TO else best)


def for_target(offers: Offers, plans: Ints, allowance: float, whole: Whole) -> Ints:
    """If the plan misses once it is solved as a whole, it aims lower. If none is enough, it is the nearest."""
    aim, best = allowance, 0 * plans[0]
    for _ in range(RETRIES if offers.outages_of(best) > allowance else 0):
        layouts = _layouts_near(offers, plans, lambda some, aim=aim: offers.outages_of(some) <= aim)  # type: ignore[misc]
        found = np.array([_knapsack(offers, layout, None, aim) for layout in layouts])
        best = found[np.lexsort((offers.cost_of(found), np.maximum(offers.outages_of(found), aim * (1 + 1e-9))))[0]]
        excess = whole(best).sum() / allowance
        if excess <= 1 + 1e-9 or offers.outages_of(best) > aim * (1 + 1e-9):
            break
        aim = float(offers.outages_of(best)) / max(excess, 1.002)
    return np.asarray(best)


def _refined(offers: Offers, best: Ints, budget: float, whole: Whole) -> Ints:
    """On a few towers each choice counts. The likeliest plans near the best are solved, and correct the offers."""
    offers, rows, tried = offers._replace(outages=offers.outages.copy()), np.arange(len(best)), set[bytes]()
    candidates, random = best[None], np.random.default_rng(0)
    for _ in range(ROUNDS):
        tried |= {plan.tobytes() for plan in candidates}
        for plan in sorted([best, *candidates], key=lambda plan: -float(whole(plan).sum())):
            offers.outages[rows, plan, offers.sides(plan)], best = whole(plan), plan
        near = _plans_near(best, offers.costs.shape[1], random)
        near = np.unique(near[offers.cost_of(near) <= budget * (1 + 1e-12)], axis=0)
        near = near[np.argsort(offers.outages_of(near), kind="stable")[: len(tried) + PLANS_A_ROUND]]
        hopeful = near[offers.outages_of(near) < HOPEFUL * whole(best).sum()]
        candidates = np.array([plan for plan in hopeful if plan.tobytes() not in tried][:PLANS_A_ROUND])
        if not len(candidates):
            break
    return best


def _plans_near(plan: Ints, works: int, random: np.random.Generator) -> Ints:
    """Those that differ at one tower, those that move one work to another, and many that differ more."""
    singles = np.tile(plan, (len(plan) * works, 1))
    for row, (at, work) in zip(singles, product(range(len(plan)), range(works)), strict=True):
        row[at] = work
    swaps = np.tile(plan, (len(plan) * (len(plan) - 1) // 2, 1))
    for row, (one, other) in zip(swaps, combinations(range(len(plan)), 2), strict=True):
        row[[one, other]] = plan[[other, one]]
    draws = random.random((RANDOM_PLANS, len(plan))) / random.uniform(0.1, 0.5, (RANDOM_PLANS, 1))
    others = np.where(draws < 0.4, 0, np.where(draws < 1.2, random.integers(0, works, draws.shape), plan))
    return np.concatenate([singles, swaps, others])
