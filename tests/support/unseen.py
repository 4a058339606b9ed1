"""Sites whose model never saw the real people that a test uses."""

from dataclasses import replace

from acquisition.files import ReadOptions
from acquisition.files.folders import DataSet
from models.scoring.family import ModelFamily


def marks_of(*folders):
    return [DataSet(folder.parent, ReadOptions(), ()).marks(folder.name) for folder in folders]


def with_model(site, sibling):
    library = site.library
    unseen = ModelFamily({**library.arrays, "without": library.arrays[f"without-{sibling}"]})
    return replace(site, shipped_library=unseen)


def that_never_saw(site, *folders):
    """One or two people, by their folders."""
    marks, pad = marks_of(*folders), site.pad_background
    site = with_model(site, "-".join(map(str, sorted({site.library.group_of(own) for own in marks}))))
    out = {pad.people.get(mark) for own in marks for mark in own}
    pairs = [pair for pair in pad.pairs if not {pair.owner, pair.wearer} & out]
    return replace(site, pad_background=replace(pad, pairs=pairs))
