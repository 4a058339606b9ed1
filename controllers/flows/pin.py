"""Setting a PIN up: a calibration, the digits, and one practice entry."""

from dataclasses import replace

from acquisition.pad import LivePad
from acquisition.sources import TrialSource, pad_of
from controllers.flows import access, passwords
from controllers.flows.access import Proof
from controllers.flows.site import Site, check_source
from db.store import Transaction
from models.accounts import Account
from models.errors import InputError, NotPermittedError
from models.p300.decoder import Decoder, calibrate
from models.p300.flashes import PAD
from models.p300.pin import LEAST_SEPARATION, PinUse, StoredPin, check_montage, check_pin

#: The proof was fresh when the set-up began; fitting a headset and calibrating may take this long.
_SET_UP_SECONDS = 3600


def needs_the_window() -> NotPermittedError:
    return NotPermittedError(
        "This account's PIN is entered on flashing keys, which a terminal or a file cannot show. "
        "Use the headset in the window, or verify --window."
    )


def clear_pin(transaction: Transaction, account: Account, actor: str) -> None:
    transaction.accounts.set_pin(account, None)
    transaction.audit.append(actor, "pin", account.name, "cleared")


def set_use(site: Site, proof: Proof, use: PinUse) -> None:
    with site.store.write() as transaction:
        account = access.holder(transaction, proof)
        if account.pin_revision is None:
            raise InputError("You have no PIN. Set one up in the window, under My account.")
        if use is PinUse.ALONE and not transaction.site.policy.pin_alone:
            raise NotPermittedError("This site does not allow a PIN alone. Ask an administrator.")
        transaction.accounts.save(replace(account, pin_use=use.value))
        transaction.audit.append(account.name, "pin", account.name, use.value)


def remove_own(site: Site, proof: Proof) -> None:
    with site.store.write() as transaction:
        clear_pin(transaction, access.holder(transaction, proof), proof.name)


class PinSetUp:
    """Nothing is stored until the practice entry succeeds, and never the signal."""

    def __init__(self, site: Site, proof: Proof) -> None:
        self._site, self._proof = site, proof
        self._calibrated: tuple[tuple[str, ...], Decoder] | None = None
        self._pin: StoredPin | None = None
        with site.store.read() as transaction:
            access.holder(transaction, proof)
            self._policy = transaction.site.policy

    def calibrate(self, source: TrialSource) -> bool:
        """Whether attended flashes stand out well enough for a PIN."""
        pad = self._pad(source)
        check_montage(pad.channels)
        decoder = calibrate(list(pad.calibration(PAD))).decoder
        self._calibrated = (pad.channels, decoder) if decoder.separation >= LEAST_SEPARATION else None
        return self._calibrated is not None

    def choose(self, pin: str) -> None:
        check_pin(pin)
        if self._calibrated is None:
            raise InputError("A PIN takes a calibration that worked. Calibrate first.")
        self._pin = StoredPin(passwords.hash_secret(pin), len(pin), *self._calibrated)

    def practise(self, source: TrialSource) -> bool:
        """Whether the PIN was entered. If so, it is stored and turned on."""
        if (pin := self._pin) is None:
            raise InputError("A PIN has 4 to 8 digits, and nothing else.")
        if not passwords.is_right(
            self._pad(source).enter(pin.length, pin.decoder, pin.channels), pin.pin_hash
        ):
            return False
        with self._site.store.write() as transaction:
            account = access.holder(transaction, self._proof, _SET_UP_SECONDS)
            use = PinUse.ALONE if account.pin_use == PinUse.ALONE else PinUse.BESIDE
            transaction.accounts.set_pin(account, pin, use)
            transaction.audit.append(account.name, "pin", account.name, use.value)
        return True

    def _pad(self, source: TrialSource) -> LivePad:
        check_source(self._policy, source.kind)
        if (pad := pad_of(source)) is None:
            raise needs_the_window()
        return pad
