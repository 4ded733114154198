"""Cells' addresses as a spreadsheet shows them, such as B7."""

from string import ascii_uppercase as _LETTERS


def column_at(letters: str) -> int:
    """The position of a column, from 0: A is 0 and AA is 26."""
    count = 0
    for letter in letters:
        count = count * len(_LETTERS) + _LETTERS.index(letter) + 1
    return count - 1


def address(row: int, column: int) -> str:
    """The address of a cell whose row counts from 1 and whose column counts from 0."""
    letters = ""
    count = column + 1
    while count:
        count, last = divmod(count - 1, len(_LETTERS))
        letters = _LETTERS[last] + letters
    return f"{letters}{row}"
