"""The flags that settle a doubt about a file."""

from __future__ import annotations

import argparse
from typing import Any


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading", "needed only where the file leaves a doubt")
    group.add_argument("--unit", help="ms or s")


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `eupnea.read`."""
    return {"unit": arguments.unit}
