"""The manual, as the window's Help shows it."""

import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from controllers.workstation.manual import write_manual
from harness.data import ROOT


@pytest.fixture
def pages(tmp_path):
    return write_manual(tmp_path / "manual")


def leads_somewhere(folder, link):
    address = urlsplit(link)
    target = folder / Path(url2pathname(address.path))
    return target.is_file() and (
        not address.fragment or f'id="{address.fragment}"' in target.read_text("utf-8")
    )


def test_every_link_and_picture_leads_somewhere(pages):
    links = [
        (page.parent, page.name + link if link[0] == "#" else link)
        for page in pages.parent.rglob("*.html")
        for link in re.findall(r'(?:href|src)="((?!https:)[^"]+)"', page.read_text("utf-8"))
    ]
    assert len(links) > 80
    assert [link for folder, link in links if not leads_somewhere(folder, link)] == []


def test_each_screens_page_exists(pages):
    source = "".join(path.read_text("utf-8") for path in (ROOT / "controllers" / "screens").glob("*.py"))
    named = re.findall(r'manual = "(\w+)(#[\w-]+)?"', source)
    assert len(named) > 20
    assert [page for page in named if not leads_somewhere(pages, ".html".join(page))] == []


def test_it_stays_short():
    words = {
        page.name: len(page.read_text("utf-8").split())
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
    }
    assert words["README.md"] <= 650
    assert sum(words.values()) <= 20_000


def test_help_shows_no_type_beside_a_switch(eegauth):
    said = eegauth("verify", "--help").out
    assert "--json" in said
    assert "bool" not in said
