"""The first release's home of `arguments` and `steps`, for programs that import them from here."""

from app.cli.arguments import (
    As,
    Channels,
    Cues,
    From,
    Json,
    Montage,
    Name,
    PasswordStdin,
    Rate,
    UnitOption,
    group,
)
from app.cli.steps import administering, opened_site, opened_source, prove, prove_administrator

__all__ = [
    "As",
    "Channels",
    "Cues",
    "From",
    "Json",
    "Montage",
    "Name",
    "PasswordStdin",
    "Rate",
    "UnitOption",
    "administering",
    "group",
    "opened_site",
    "opened_source",
    "prove",
    "prove_administrator",
]
