"""The rates beside each level. The site's own follow a moment after the screen is up."""

from collections.abc import Callable, Sequence

from controllers.flows.admin.site_estimate import site_estimate
from controllers.screens.navigator import Navigator
from models.accounts.account import SiteSize
from models.accounts.tradeoffs import SiteEstimate, TradeOff
from models.scoring.levels import Level
from views.levels import LevelPicker


class LevelRates:
    def __init__(self, nav: Navigator, calibration: SiteSize, days: int) -> None:
        self._nav, self._calibration, self._days = nav, calibration, days
        self._estimate: SiteEstimate | None = None

    @property
    def trade_offs(self) -> dict[Level, TradeOff]:
        nav = self._nav
        return nav.workstation.trade_offs.at(
            nav.visit.policy.method, self._calibration, self._days, nav.visit.tally, self._estimate
        )

    def show_on(self, picker: LevelPicker) -> None:
        picker.show(self.trade_offs, self._estimate)

    def look_up(self, channels: Sequence[str], picker: Callable[[], LevelPicker]) -> None:
        """`picker` is asked for afterwards, since the screen may have been drawn anew."""

        def found(estimate: SiteEstimate) -> None:
            self._estimate = estimate
            self.show_on(picker())

        self._nav.work(lambda: site_estimate(self._nav.site, channels), found, quietly=True)
