"""Tables in the docs that a script keeps current."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> str:
    rule = ["---" if column < text_columns else "--:" for column in range(len(header))]
    return "\n".join("| " + " | ".join(row) + " |" for row in (header, rule, *rows))


def publish(page: str, sections: dict[str, str]) -> None:
    """Print each section, and put it between the page's marks `<!-- name -->` and `<!-- end -->`."""
    text = (DOCS / page).read_text(encoding="utf-8")
    for name, section in sections.items():
        print(f"\n{section}")
        found = re.search(f"<!-- {name} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if found is None:
            raise SystemExit(f"docs/{page} has no mark <!-- {name} -->")
        text = f"{text[: found.start(1)]}{section}\n{text[found.end(1) :]}"
    (DOCS / page).write_text(text, encoding="utf-8")
