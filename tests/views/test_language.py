from string import Formatter

import polib

from scripts.messages import CATALOGUE, source_messages


def fields(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name}


def test_every_message_has_spanish_with_the_same_fields():
    spanish = {entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUE)).translated_entries()}
    assert set(spanish) == set(source_messages()), "run: python -m scripts.messages"
    assert [text for text, translated in spanish.items() if fields(text) != fields(translated)] == []
