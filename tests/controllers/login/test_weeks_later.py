"""Real people of a set that the design never saw, through the emulator and BrainFlow's driver."""

from harness.lab import enrol, log_in
from harness.playback import playing


def test_owners_enrol_and_get_in_weeks_later(lab, data, posix):
    """Every owner, on their first and last day. It proves the path; docs/accuracy.md has the rates."""
    lab.admin.set_policy("simulated-sources", "on")
    got_in = {}
    for folder in sorted((data / "cyton-weeks").iterdir()):
        first, *later = sorted(folder.iterdir())
        if later:
            with playing(first) as source:
                enrol(lab.site, folder.name, source)
            lab.wait(21 * 24 * 3600)
            with playing(later[-1]) as source:
                tries = (log_in(lab.site, folder.name, source).proof for _ in range(3))
                got_in[folder.name] = any(tries)
    assert len(got_in) == 3, got_in
    assert sum(got_in.values()) >= 2, got_in
