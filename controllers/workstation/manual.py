"""The manual as web pages, made from the Markdown that ships in the package."""

import re
from importlib.resources import files
from pathlib import Path

from markdown_it import MarkdownIt

from db.private_files import write_privately

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>eegauth's manual</title>
<style>body{{font:17px/1.5 system-ui,sans-serif;max-width:46em;margin:2em auto;padding:0 1em}}
table{{border-collapse:collapse}}td,th{{border:1px solid #cfd6e0;padding:.3em .6em;text-align:left}}
pre{{background:#f2f5f9;padding:.8em;overflow:auto}}img{{max-width:100%}}</style>
<a href="{contents}">Contents</a>{body}</html>"""


def _source() -> Path:
    """A wheel carries a copy of what a checkout has at its top."""
    package = Path(str(files("app")))
    return copy if (copy := package / "data" / "manual").is_dir() else package.parent


def _anchored(heading: re.Match[str]) -> str:
    """With the id that GitHub gives it, which the pages' links use."""
    words = re.sub(r"<.*?>|&\w+;|[^\w -]", "", heading[2].lower())
    return f'<h{heading[1]} id="{words.replace(" ", "-")}">{heading[2]}</h{heading[1]}>'


def _as_html(page: Path) -> str:
    html = MarkdownIt().enable("table").render(page.read_text(encoding="utf-8"))
    html = re.sub(r"<h(\d)>(.*?)</h\1>", _anchored, html)
    html = re.sub(r'(href="[\w./-]+)\.md\b', r"\1.html", html)
    return re.sub(r'="([\w./-]+\.(png|sql))"', lambda link: f'="{(page.parent / link[1]).as_uri()}"', html)


def write_manual(folder: Path) -> Path:
    """Returns the folder of the pages. It is written anew each time, and so follows an upgrade."""
    source = _source()
    for path in (source / "README.md", source / "CHANGELOG.md", *(source / "docs").glob("*.md")):
        contents = "README.html" if path.parent == source else "../README.html"
        write_privately(
            (folder / path.relative_to(source)).with_suffix(".html"),
            _PAGE.format(contents=f"{contents}#the-manual", body=_as_html(path)).encode(),
        )
    return folder / "docs"
