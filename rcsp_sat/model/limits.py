"""The stated size limits. Input past one is refused before anything is built from it."""

from rcsp_sat.model.errors import InputError

MAX_CARS = 20_000
MAX_LINE = 30_000  # the cars, and q - 1 more at each end that is not closed
MAX_TYPES = 5_000
MAX_OPTIONS = 200
MAX_PLANS = 200
MAX_WINDOWS = 20_000_000  # cars x options x plans
MAX_RATIO = 1_000_000  # p and q
MAX_COST_RULES = 100_000
MAX_QUOTAS = 20_000
MAX_COST_DIGITS = 30  # on either side of the decimal point


def require_at_most(amount: int, limit: int, what: str) -> None:
    """Raise an `InputError` that names the limit when `amount` is past it."""
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**18 else "more than 10^18"
        raise InputError(f"too many {what}: {shown}, and the limit is {limit:,}")


def require_size(*, cars: int = 0, types: int = 0, options: int = 0, plans: int = 0) -> None:
    """Check the dimensions that are known so far against their limits."""
    require_at_most(types, MAX_TYPES, "types")
    require_at_most(options, MAX_OPTIONS, "options")
    require_at_most(plans, MAX_PLANS, "plans")
    require_at_most(cars, MAX_CARS, "cars")
    require_at_most(cars * options * plans, MAX_WINDOWS, "cars x options x plans")
