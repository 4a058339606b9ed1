"""A PIN that recognises its wearer. The pad is scripted here; test_pad.py runs the real one."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from acquisition.files import ReadOptions
from acquisition.sources import SourceKind, TrialSource
from acquisition.wearers import SimulatedPerson
from app.demo import give_pin
from controllers.flows.enrolment import pin
from controllers.flows.research.people import load_pad_people
from harness.lab import DAY, applicant, log_in
from harness.scripted_pad import PIN, Wearing, set_up_pin
from harness.unseen import that_never_saw
from models.eeg.montage import PAD_MONTAGE, locate
from models.errors import InputError, NotPermittedError
from models.pad.pin import PinUse
from models.scoring.template import MOST_LEARNED_DAYS


@pytest.fixture
def attempt(lab):
    lab.wait(0)  # So what a test adds shares the calibration's second, however fast the computer is.
    set_up_pin(lab.site, applicant("member"), 1)
    return lambda *wearing, **more: log_in(lab.site, "member", Wearing(*wearing, **more))


def test_a_newcomer_needs_no_imagery_and_no_refusal_tells_which_part_failed(lab, attempt):
    member = lab.site.account("member")
    assert (member.pin_use, member.is_enrolled) == ("recognised", False)
    assert attempt(1, seed=77).proof.means == "live+pin"
    failures = [attempt(1, "4918"), attempt(3), attempt(1, seed=77)]
    ((decision, reason, message),) = {
        (v.decision, v.reason, str(v.message)) for v in (r.verdict for r in failures)
    }
    assert (decision, reason) == ("reject", "not_accepted")
    assert "PIN" in message
    assert lab.site.account("member").failures == 3
    assert [entry.detail for entry in lab.audit("login-reject")] == [reason] * 3


def test_only_accepted_entries_teach_it_and_only_so_many_days(lab, attempt):
    def origins():
        return [record.origin for record in lab.own("member").profile().sessions]

    assert not attempt(1, "4918").proof
    assert origins() == ["enrolled"]
    for _ in range(MOST_LEARNED_DAYS + 1):
        lab.wait(DAY)
        assert attempt(1).proof
    assert origins() == ["enrolled"] + ["learned"] * MOST_LEARNED_DAYS


def test_a_further_day_is_added_listed_and_removed(lab, attempt, eegauth):
    (day := pin.PadDay(lab.site, lab.proof("member"))).listen(Wearing(1, seed=5))
    day.save()
    with pytest.raises(InputError, match="before"):
        pin.PadDay(lab.site, lab.proof("member")).listen(Wearing(1, seed=5))

    def sessions(*options, expect=0):
        return eegauth.account("sessions", "member", "--json", *options, expect=expect)

    assert [(row["number"], row["kind"]) for row in sessions().json] == [(1, "pad"), (2, "pad")]
    assert len(sessions("--remove", 1).json) == 1
    lab.wait(DAY)
    assert attempt(1).proof
    assert "only enrolled session" in sessions("--remove", 1, expect=2).json["error"]


def test_a_learned_day_that_has_grown_since_it_was_listed_is_removed(lab, attempt):
    def listed():
        lab.wait(60)
        assert attempt(1).proof
        return lab.own("member").profile().sessions[-1]

    lab.wait(DAY - datetime.now(UTC).hour * 3600)  # To just after midnight: all is one day.
    earlier = listed()
    assert listed().trials > earlier.trials
    (own := lab.own("member")).remove_session(earlier.key)
    assert [record.origin for record in own.profile().sessions] == ["enrolled"]


def test_its_template_is_sealed_and_goes_through_rotation_backup_export_and_deletion(
    on_every_database, lab, attempt, eegauth, tmp_path, monkeypatch
):
    (exported,) = lab.own("member").export()["pin_sessions"]
    kept = exported["entries"][0]["attended"]
    assert kept.tobytes()[:16] not in lab.sql("SELECT pin FROM accounts WHERE name = 'member'")[0][0]
    lab.admin.back_up(tmp_path / "backup")
    lab.admin.rotate_key()
    assert attempt(1).proof
    assert not attempt(3).proof
    lab.own("member").delete()
    assert lab.sql("SELECT pin FROM accounts") == [(None,)]
    monkeypatch.setenv("EEGAUTH_DB", f"sqlite:///{tmp_path}/restored")
    eegauth("store", "restore", tmp_path / "backup")
    restored = lab.workstation.site()
    with restored.store:
        assert [bool(log_in(restored, "member", Wearing(person)).proof) for person in (3, 1)] == [False, True]


def test_an_older_pin_is_told_that_it_needs_a_new_calibration(lab, eegauth):
    give_pin(lab.site, "admin", SimulatedPerson(0, 8), PAD_MONTAGE, PIN)
    told = eegauth.account("pin", "admin", "recognised", expect=2).err
    assert "new calibration" in told
    assert lab.site.account("admin").pin_use == "beside"


def test_a_site_that_requires_the_pin_lets_nobody_remove_it_or_turn_it_off(lab, attempt, eegauth):
    lab.admin.set_policy("pin", "on")
    with pytest.raises(NotPermittedError, match="so it stays"):
        pin.remove_own(lab.site, lab.proof("member"))
    assert "so it stays" in eegauth.account("pin", "member", "off", expect=4).err
    assert lab.site.account("member").pin_use == PinUse.RECOGNISED


class Recorded(TrialSource):
    """Real selections, each cut where the login's rule stops. Whoever wore it is taken to mean the PIN."""

    kind, origin = SourceKind.LIVE, ""

    def __init__(self, selections, channels, types):
        """With `types` the decoder's own key counts, and without it the digit is taken as right."""
        self._selections, self.channels, self.types = selections, tuple(channels), types
        self.pad = self

    def prepare(self, channels):
        locate(channels, self.channels)

    def fingerprints(self):
        return b""

    def calibration(self, grid, selections=None, after=0):
        return self._selections

    def selections(self, length, decoder, rule, channels):
        for one, digit in zip(self._selections[:length], PIN, strict=True):
            one = replace(one, samples=one.samples[locate(channels, self.channels)])
            for so_far in (one.until(done) for done in range(1, one.rounds + 1)):
                if key := rule.choose(
                    decoder.scores(so_far), so_far.lit, one.keys, so_far.rounds == one.rounds
                ):
                    break
            swap = str.maketrans(one.target + digit, digit + one.target)
            typed = key.translate(swap) if self.types else digit
            yield replace(so_far, target=typed, lit=tuple(keys.translate(swap) for keys in so_far.lit))


def test_a_real_owner_is_recognised_on_a_later_day_and_others_who_know_the_pin_are_not(lab, data):
    people, channels = load_pad_people(data / "p300-keys", ReadOptions())
    owner = next(name for name, person in people.items() if person.files[-1].day != person.files[0].day)
    first, *_, later = people[owner].files

    def wearing(file, types=True):
        return Recorded(file.attended, channels, types)

    set_up = pin.PinSetUp(lab.site, applicant("owner"))
    assert set_up.calibrate(wearing(first))
    set_up.choose(PIN)
    assert set_up.practise(wearing(first))
    for stranger in people.keys() - {owner}:
        site = that_never_saw(lab.site, data / "p300-keys" / owner, data / "p300-keys" / stranger)
        assert (
            log_in(site, "owner", wearing(people[stranger].files[0], types=False)).verdict.decision
            == "reject"
        )
        lab.admin.unlock("owner")
    site = that_never_saw(lab.site, data / "p300-keys" / owner)
    assert [log_in(site, "owner", wearing(later)).verdict.decision for _ in range(2)] == ["accept", "reject"]


def test_evaluate_pin_reports_recognition_even_without_rounds(eegauth, data, tmp_path):
    found = eegauth("evaluate-pin", data / "p300-muse", "--json", "--report", tmp_path / "a.html").json
    later = found["recognition"]["later_days"]
    assert found["symbol_accuracy"] is None
    assert later["eer"] <= 0.08
    assert later["levels"]["intermediate"]["genuine_attempts"] == 9
    assert "Later days" in (tmp_path / "a.html").read_text()
