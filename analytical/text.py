"""Sentences in the two languages of the calculation sheets."""

from typing import Literal, Self

Language = Literal["en", "ja"]


class Text(str):
    """An English string that carries its Japanese wording."""

    ja: str

    def __new__(cls, en: str, ja: str = "") -> Self:
        text = super().__new__(cls, en)
        text.ja = ja or en
        return text


def wording(text: str, language: Language) -> str:
    """The text in one language; plain strings are the same in both."""
    return text.ja if language == "ja" and isinstance(text, Text) else str(text)
