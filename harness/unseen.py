"""Sites whose model never saw the real people that a test uses."""

from dataclasses import replace

from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from models.eeg.signal_hashes import head_of
from models.scoring.family import ModelFamily


def hashes_of(*folders):
    return [DataSet(folder.parent, ReadOptions(), ()).hashes(folder.name) for folder in folders]


def with_model(site, sibling):
    family = site.family
    unseen = ModelFamily({**family.arrays, "without": family.arrays[f"without-{sibling}"]})
    return replace(site, shipped_family=unseen)


def that_never_saw(site, *folders):
    """One or two people, by their folders."""
    hashes, pad = hashes_of(*folders), site.pad_background
    site = with_model(site, "-".join(map(str, sorted({site.family.group_of(own) for own in hashes}))))
    out = {pad.people.get(head_of(one_hash)) for own in hashes for one_hash in own}
    pairs = [pair for pair in pad.pairs if not {pair.owner, pair.wearer} & out]
    return replace(site, pad_background=replace(pad, pairs=pairs))
