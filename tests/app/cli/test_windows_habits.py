"""What comes from Windows, and can be tried on any system: code pages, device names and drive letters."""

import pytest

from controllers.flows.common import passwords
from db.file_rules import is_portable_name
from models.errors import InputError

TYPED = "mañana señorita piñata"
PIPED = TYPED.encode("cp850").decode(errors="surrogateescape")


@pytest.mark.parametrize(
    "arrived", [PIPED, TYPED.encode("utf-16-le").decode(errors="surrogateescape"), "ma\ufffdana plum otter"]
)
def test_a_new_password_in_another_encoding_is_refused(arrived):
    with pytest.raises(InputError, match="UTF-8"):
        passwords.hash_password(arrived, "admin")


@pytest.mark.parametrize("stored", [TYPED, PIPED], ids=["typed", "piped to an earlier release"])
def test_a_stored_password_opens_typed_or_piped_and_no_other_does(stored, monkeypatch):
    monkeypatch.setattr(passwords, "_code_pages", lambda: ("cp850", "cp1252"))
    hashed = passwords.hash_secret(stored)
    assert [passwords.is_right(given, hashed) for given in (TYPED, PIPED, TYPED.replace("ñ", "n"))] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    "name", ["CON", "nul", "Com1", "LPT9.txt", "aux .bak", "a:b", "what?", "dot.", "space "]
)
def test_names_that_windows_does_not_allow(name):
    assert not is_portable_name(name)


def test_a_pseudonym_and_a_persons_folder_must_do_on_windows_too(eegauth, tmp_path):
    (consent := tmp_path / "consent.txt").write_text("Agreed.")
    assert "for a device" in eegauth("study", "add", "CON", "--consent", consent, expect=2).err
    assert "cannot name a folder" in eegauth("record", tmp_path, "nul", expect=2).err
    eegauth("study", "add", "CONNIE", "--consent", consent)


def test_a_drives_letter_is_no_module(eegauth, tmp_path):
    assert "MODULE:NAME" in eegauth("evaluate", tmp_path, "--compare", r"C:\x", expect=2).err
