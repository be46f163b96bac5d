from portal.database import lock_until_commit


def lock_balances() -> None:
    """Every change to contracts, balances and their cases takes this first. One step can reach a whole chain."""
    lock_until_commit("settlement")
