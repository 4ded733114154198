"""Questions that the file cannot answer, each with the settings that would."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from kpsize_core.tables.reading.settings import Settings


@dataclass(frozen=True)
class Choice:
    """One answer to a doubt. `Settings.answered(choice.settings)` applies it."""

    meaning: str
    settings: Mapping[str, str | bool]


@dataclass(frozen=True)
class Doubt:
    """The likeliest choice comes first. A doubt with no `rows` is about columns."""

    question: str
    choices: tuple[Choice, ...]
    rows: tuple[int, ...] = ()


def choice(meaning: str, **settings: str | bool) -> Choice:
    return Choice(meaning, settings)


def _quoted(value: str | bool) -> str:
    # Suggested values hold only names in our spelling and row numbers, so plain quotes suit every shell.
    return str(value) if isinstance(value, bool) else f'"{value}"'


def in_notebook(settings: Settings, names: Iterable[str]) -> str:
    return "; ".join(f"{name} = {_quoted(getattr(settings, name))}" for name in names)


def on_command_line(settings: Settings, names: Iterable[str]) -> str:
    return " ".join(f"-p {name} {_quoted(getattr(settings, name))}" for name in names)


def message(source: str, doubts: Sequence[Doubt], settings: Settings) -> str:
    """The doubts as a headless run states them. Each setting is whole: it holds what was already set."""
    lines, likeliest, changed = [], settings, dict[str, None]()
    if len(doubts) > 1:
        lines.append(f"{source} raises {len(doubts)} questions.")
    for number, doubt in enumerate(doubts, 1):
        lines.append(f"{number}. {doubt.question}" if len(doubts) > 1 else f"{source}: {doubt.question}")
        for option in doubt.choices:
            lines.append(
                f"   - {option.meaning}: {in_notebook(settings.answered(option.settings), option.settings)}"
            )
        likeliest = likeliest.answered(doubt.choices[0].settings)
        changed |= dict.fromkeys(doubt.choices[0].settings)
    if len(doubts) > 1:
        lines.append(
            "Put the settings that fit in the notebook's first cell, joining any of one name with commas."
        )
        lines.append(f"If each first answer is right, that is: {in_notebook(likeliest, changed)}")
        lines.append(f"On the command line: {on_command_line(likeliest, changed)}")
    else:
        lines.append("Put the setting that fits in the notebook's first cell.")
        lines.append(f"On the command line, the first answer is: {on_command_line(likeliest, changed)}")
    return "\n".join(lines)
