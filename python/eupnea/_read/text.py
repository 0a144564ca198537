"""Text files: a table, and what the lines above it say."""

from __future__ import annotations

from .contents import Contents, Options
from .preambles import apply_preamble
from .source import Source
from .table import Table

# A Kubios report has pages of results, and then the intervals under this title.
_KUBIOS_TITLE = "RR INTERVAL DATA"


def load(source: Source, options: Options) -> Contents:
    text = source.text
    table = Table(text, max(text.find(_KUBIOS_TITLE), 0))
    contents = Contents("text table", table.channels(), list(source.files))
    contents.notes += table.notes
    apply_preamble(contents, table, source)
    return contents
