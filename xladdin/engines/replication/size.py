"""How large a case is, and the largest that is taken on."""

from xladdin.engines.replication.legs import leg_counts
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case, Granularity
from xladdin.model.periods import Periods, split_term

MOST_CANDIDATES = 150_000_000
"""Each price is kept, in 8 bytes. Three years of days on two hubs have 77 million."""
MOST_LEGS = 300_000
"""Thirty years of days on three hubs have 263,000."""


def count_candidates(case: Case, periods: Periods) -> int:
    if not case.has_options:
        return 0
    injections, withdrawals, transfers = leg_counts(case, periods)
    all_in, all_out = injections.sum(), withdrawals.sum()
    moves = all_in * (all_in - 1) + all_out * (all_out - 1)
    cycles = all_in * all_out - injections @ withdrawals
    both_ways = 2 if case.settings.formulation == "Routes" else 1
    return int(moves + both_ways * cycles + transfers.sum())


def check_size(case: Case) -> None:
    """Refuses a case that is too large, naming the finest granularity that would fit."""
    granularity = case.settings.granularity
    if excess := too_large(case, split_term(case)):
        coarser: tuple[Granularity, ...] = ("Weekly", "Monthly")
        fits = next(
            (other for other in coarser if not too_large(case, split_term(case, other))), None
        )
        fix = f"Set Granularity to {fits}" if fits else "Shorten the term or use fewer hubs"
        raise InputError(Problem("Granularity", f"{granularity} gives {excess}. {fix}."))


def too_large(case: Case, periods: Periods) -> str | None:
    """The limit that these periods would pass, in words."""
    if (count := count_candidates(case, periods)) > MOST_CANDIDATES:
        return f"{count:,} candidate options; the limit is {MOST_CANDIDATES:,}"
    if (count := int(leg_counts(case, periods).sum())) > MOST_LEGS:
        return f"{count:,} routes over all periods; the limit is {MOST_LEGS:,}"
    return None
