"""The window's wording for messages that name a command or an option in the terminal."""

from models.errors import translatable as _

#: By how the terminal's message begins.
REWORDED = {
    "BrainFlow does not load": _("BrainFlow does not load ({cause}). Have eegauth installed again."),
    "This backup was sealed with another key": _(
        "This backup was sealed with another key. Import that key first."
    ),
    "Others can read the key file": _(
        "Others can read the key file {path}. Make it readable by you alone, or import it again."
    ),
    "The key file {path} is missing": _(
        "The key file {path} is missing, and no new key can open this store. Import its copy."
    ),
    "The key file {path} cannot be read": _(
        "The key file {path} cannot be read. Check its owner, or move it aside and import its copy."
    ),
    "The key in {path} does not open": _(
        "The key in {path} does not open this store; it may have been rotated. Export it on a workstation "
        "that works, and import it here."
    ),
    "The tables of {location} are older": _(
        "The tables of {location} are older than this eegauth. Nothing is lost. Ask the database's "
        "administrator to upgrade them."
    ),
    "The store {location} cannot be used": _(
        "The store {location} cannot be used ({cause}). If the disk is full, free some space. "
        "If the file is damaged, restore a backup."
    ),
    "The name “{name}” is taken": _(
        "The name “{name}” is taken. Choose another, or sign in to add a session."
    ),
    "This account's PIN is entered": _("This account's PIN is entered on flashing keys. Use the headset."),
    "Logging in from a file is off": _("Signing in from a file is off. An administrator can allow it."),
    "Logging in from an LSL stream is off": _(
        "Signing in through LSL is off. An administrator can allow it."
    ),
    "The dongle answers but the board does not": _(
        "The dongle answers but the board does not. Switch the board to PC and check its battery. If it "
        "is on, it may be on another radio channel: scan for it in Headset settings."
    ),
    "The database server asked for the password in clear": _(
        "The database server asked for the password in clear, and the connection has no TLS, so it was "
        "not sent. Have TLS turned on at the server."
    ),
    "The port holds samples back": _(
        "The port holds samples back for {ms} ms, so they come in bursts. Have its latency timer set to 1 ms."
    ),
}
#: The fields that stand for options.
FIELDS = {
    "--rate": _("Sampling rate"),
    "--unit": _("Unit"),
    "--cues": _("Cues"),
    "--montage": _("Channel names"),
    "--channels": _("Channels to keep"),
}
