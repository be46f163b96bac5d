from django.utils.translation import gettext as _

from portal.rulebook.markets import Market
from settlement.contracts.models import Netting
from settlement.fails.timetable import BUY_IN, SELL_OUT

NETTINGS = (Netting.NET, Netting.BY_SIDE, Netting.BY_CONTRACT)


def check_market(market: Market) -> None:
    """Raise `ValueError` for settlement parameters that contradict one another."""
    for key, versions in market.parameters.items():
        name = key.partition(".")[0]
        for figures in (each.value for each in versions):
            if name == "netting" and figures not in NETTINGS:
                raise ValueError(f"{market.name}'s netting is none of: {', '.join(NETTINGS)}")
            if name in (BUY_IN, SELL_OUT) and figures and not 0 < figures["delivery_days"] <= figures["execution_days"]:
                raise ValueError(
                    _("%(market)s's last delivery comes after the notice, and no later than the execution")
                    % {"market": market.name}
                )
            if name == "end_of_validity" and figures < 1:
                raise ValueError(
                    _("%(market)s's end of validity comes after the settlement date") % {"market": market.name}
                )
