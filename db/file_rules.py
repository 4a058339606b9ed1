"""What Windows asks of files, and Unix does not: names, access lists, and files that are held open."""

import re
import sys
import time
from pathlib import Path, PureWindowsPath
from typing import Any

from models.errors import InputError

_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³])", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
#: ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION. Replacing an open file gives ERROR_ACCESS_DENIED.
_HELD, _ACCESS_DENIED = (32, 33), 5
#: A virus scanner, or another eegauth that reads the file, lets go within moments.
_TRIES, _PAUSE_SECONDS = 20, 0.05


def is_portable_name(name: str) -> bool:
    """Whether Windows would take it for an ordinary file or folder. A colon would name a hidden stream."""
    device = _DEVICE.fullmatch(name.partition(".")[0].rstrip(" "))
    return not (device or _FORBIDDEN.search(name) or (name.endswith((".", " ")) and name != ".."))


def check_name(path: Path) -> None:
    """Of a file that is to be written on this computer."""
    windows = PureWindowsPath(path)
    parts = windows.parts[bool(windows.anchor) :] if sys.platform == "win32" else ()
    if wrong := next((part for part in parts if not is_portable_name(part)), None):
        raise InputError(
            'Windows allows no file or folder named “{name}”. Choose a name without < > : " | ? * that does '
            "not end in a dot, and is not a device's, such as CON or NUL.",
            name=wrong,
        )


def is_held_open(error: OSError, path: Path) -> bool:
    code = getattr(error, "winerror", None)
    if code in _HELD or sys.platform != "win32" or not isinstance(error, PermissionError):
        return code in _HELD
    import pywintypes
    import win32file

    # Python's own `open` drops Windows' code, so ask for the file with no sharing.
    try:
        win32file.CreateFile(
            str(path), win32file.GENERIC_READ, 0, None, win32file.OPEN_EXISTING, 0, None
        ).Close()
    except pywintypes.error as refusal:
        return refusal.winerror in _HELD
    return False


def replace_patiently(draft: Path, path: Path) -> None:
    for tries_left in reversed(range(_TRIES)):
        try:
            draft.replace(path)
            return
        except PermissionError as error:
            if not tries_left or getattr(error, "winerror", None) not in (*_HELD, _ACCESS_DENIED):
                raise
            time.sleep(_PAUSE_SECONDS)


def _trusted() -> list[Any]:
    """This user, and those who can read any file anyway."""
    import win32api
    import win32security as security

    token = security.OpenProcessToken(win32api.GetCurrentProcess(), security.TOKEN_QUERY)
    everywhere = security.WinLocalSystemSid, security.WinBuiltinAdministratorsSid
    return [
        security.GetTokenInformation(token, security.TokenUser)[0],
        *map(security.CreateWellKnownSid, everywhere),
    ]


def make_private(path: Path) -> None:
    """Where the drive has no access lists, as on a memory stick, it stays as it is."""
    if sys.platform != "win32":
        path.chmod(0o600)
        return
    import ntsecuritycon
    import pywintypes
    import win32security as security

    allowed = security.ACL()
    for who in _trusted():
        allowed.AddAccessAllowedAce(security.ACL_REVISION, ntsecuritycon.FILE_ALL_ACCESS, who)
    descriptor = security.SECURITY_DESCRIPTOR()
    descriptor.SetSecurityDescriptorDacl(True, allowed, False)
    # Protected, so that it inherits nothing from its folder.
    descriptor.SetSecurityDescriptorControl(security.SE_DACL_PROTECTED, security.SE_DACL_PROTECTED)
    try:
        security.SetFileSecurity(str(path), security.DACL_SECURITY_INFORMATION, descriptor)
    except pywintypes.error:
        return


def others_can_read(path: Path) -> bool:
    mode = path.stat().st_mode
    if sys.platform != "win32":
        return bool(mode & 0o077)
    import ntsecuritycon
    import pywintypes
    import win32security as security

    try:
        found = security.GetNamedSecurityInfo(
            str(path), security.SE_FILE_OBJECT, security.DACL_SECURITY_INFORMATION
        )
    except pywintypes.error as error:
        raise OSError(error.winerror, error.strerror) from error
    if (allowed := found.GetSecurityDescriptorDacl()) is None:  # No list lets everyone in.
        return True
    # S-1-3-4 stands for the file's owner, and Python's private folders grant by it.
    trusted = [*_trusted(), security.ConvertStringSidToSid("S-1-3-4")]
    reading = ntsecuritycon.FILE_READ_DATA | ntsecuritycon.GENERIC_READ | ntsecuritycon.GENERIC_ALL
    entries = (allowed.GetAce(place) for place in range(allowed.GetAceCount()))
    return any(
        kind == security.ACCESS_ALLOWED_ACE_TYPE and rights & reading and rest[-1] not in trusted
        for (kind, _), rights, *rest in entries
    )
