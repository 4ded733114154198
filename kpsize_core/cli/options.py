"""Kinds of value that several commands take."""

from pathlib import Path

import click

FOLDER = click.Path(file_okay=False, path_type=Path)
