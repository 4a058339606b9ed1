"""The window's names for the options that messages name in the terminal."""

from models.errors import translatable as _

#: The fields that stand for options.
FIELDS = {
    "--rate": _("Sampling rate"),
    "--unit": _("Unit"),
    "--cues": _("Cues"),
    "--montage": _("Channel names"),
    "--channels": _("Channels to keep"),
}
