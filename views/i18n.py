"""Translation through gettext. The catalogue is compiled on loading, so it cannot go stale."""

import gettext
import locale
import os
import re
from importlib.resources import files
from io import BytesIO

from models.errors import Message, Worded, translatable

_catalogue = gettext.NullTranslations()
_language = "en"
#: The window's fields that stand for the options which messages name in the terminal.
FIELDS = {
    "--rate": translatable("Sampling rate"),
    "--unit": translatable("Unit"),
    "--cues": translatable("Cues"),
    "--montage": translatable("Channel names"),
    "--channels": translatable("Channels to keep"),
}


def set_language(language: str) -> None:
    """`en`, `es`, or `auto` for the system's."""
    global _catalogue, _language
    if language == "auto":
        variables = (os.environ.get(name) for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))
        system = next(filter(None, variables), None) or locale.getlocale()[0] or ""
        language = "es" if system.lower().startswith(("es", "spanish")) else "en"
    _catalogue, _language = gettext.NullTranslations(), language
    if language != "en":
        import polib

        source = files("views").joinpath("locale", f"{language}.po").read_text(encoding="utf-8")
        _catalogue = gettext.GNUTranslations(BytesIO(polib.pofile(source).to_binary()))


def language() -> str:
    return _language


def tr(template: str, /, **values: object) -> str:
    return _catalogue.gettext(template).format(**_shown(values))


def _shown(values: dict[str, object]) -> dict[str, object]:
    return {
        name: tr_message(value) if isinstance(value, Message) else value for name, value in values.items()
    }


def tr_message(message: Message) -> str:
    """In the window's own terms: it names fields where the terminal names options."""
    template = message.template.in_window if isinstance(message.template, Worded) else message.template
    text = re.sub("|".join(FIELDS), lambda option: f"“{tr(FIELDS[option[0]])}”", _catalogue.gettext(template))
    return text.format(**_shown(message.values))
