import re
from string import Formatter

import polib

from models.errors import Message, worded
from scripts.messages import CATALOGUE, source_messages
from views.i18n import set_language, tr_message


def fields(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name}


def test_every_message_has_spanish_with_the_same_fields():
    spanish = {entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUE)).translated_entries()}
    assert set(spanish) == set(source_messages()), "run: python -m scripts.messages"
    assert [text for text, translated in spanish.items() if fields(text) != fields(translated)] == []


def test_the_window_names_no_command_and_no_option():
    set_language("en")
    # The window has no way to give these.
    unreachable = (
        "--enroll-trials",
        "The attended keys do not stand out in this file",
        "Nobody has two files of flashes",
        "This account needs its password as well as EEG. Give",
    )
    for text in (text for text in source_messages() if not text.startswith(unreachable)):
        shown = tr_message(Message(text, **{name: 1 for name, _ in fields(text)}))
        assert not re.search(r"--[a-z]|eegauth (key|store|admin|config|record)|Run:|sudo", shown), text
    assert tr_message(Message(worded("Run: eegauth doctor", "Check this computer"))) == "Check this computer"
