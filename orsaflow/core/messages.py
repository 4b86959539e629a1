"""Sentences as entries of a catalogue, with figures. No text is made from other text.

An entry names each figure in braces, with its format:

    {name}                          text, a year or an age as it is; a date in words; another message
    {cost:amount}                   a format of `FORMATS`
    {share:percent.0}               the same, with a number of decimals
    {change:+percent}               the same, with its sign
    {claims:# claim|# claims}       the singular or the plural, where # is the number
    {claims:has|have}               the same, without the number

>>> say("{claims:# claim costs|# claims cost} {cost:amount} ({share:+percent.0}).", claims=1200, cost=2.5e6, share=0.1)
'1,200 claims cost 2.50 million (+10%).'

The entry must be a literal in the call, as that is where the catalogues are gathered from.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from string import Formatter
from typing import Any, Self

from orsaflow.core import formats
from orsaflow.core.language import ENGLISH, current, speaking, translated

FORMATS: dict[str, Callable[..., str]] = {
    "amount": formats.amount,
    "rounded": formats.rounded,
    "money": formats.money,
    "count": lambda figure: formats.count(_size(figure)),
    "number": formats.number,
    "significant": formats.significant,
    "percent": formats.percent,
    "short_percent": formats.short_percent,
    "per_mille": formats.per_mille,
    "points": formats.points,
    "month": formats.month,
    "iso": str,
    "and": formats.listing,
    "or": lambda items: formats.listing(items, "or"),
    "commas": lambda items: ", ".join(map(formats.plain, items)),
    "semicolons": lambda items: "; ".join(map(formats.plain, items)),
    "sentences": lambda items: formats.paragraph(*items),
    "capital": lambda figure: formats.capital(formats.plain(figure)),
    "within_sentence": lambda figure: formats.within_sentence(formats.plain(figure)),
}
Figures = Mapping[str, Any]


def say(entry: str, /, **figures: Any) -> str:
    """The entry in the current language, with its figures."""
    return fill(translated(entry), figures)


def fill(text: str, figures: Figures) -> str:
    """A text with each figure in its place."""
    parts = []
    for words, name, form, _ in Formatter().parse(text):
        parts.append(words)
        if name is not None:
            parts.append(_formatted(_spoken(figures[name]), form or ""))
    return "".join(parts)


def _spoken(figure: Any) -> Any:
    if isinstance(figure, Message):
        return figure.said()
    return [_spoken(item) for item in figure] if isinstance(figure, list | tuple) else figure


def _formatted(figure: Any, form: str) -> str:
    if not form:
        return formats.plain(figure)
    if "|" in form:
        size = _size(figure)
        shown = formats.count(size) if size == round(size) else formats.plain(float(size))
        return current().form(size, form).replace("#", shown)
    name, _, digits = form.removeprefix("+").partition(".")
    text = FORMATS[name](figure, int(digits)) if digits else FORMATS[name](figure)
    return formats.signed(text) if form.startswith("+") else text


def _size(figure: Any) -> Any:
    """A number, or the length of a list."""
    return len(figure) if isinstance(figure, list | tuple) else figure


class Message(str):
    """An entry and its figures, to be said later in the reader's language. As a string it is the English text."""

    entry: str
    figures: Figures

    def __new__(cls, entry: str, /, **figures: Any) -> Self:
        kept = {name: _kept(figure) for name, figure in figures.items()}
        with speaking(ENGLISH):
            message = super().__new__(cls, fill(entry, kept))
        message.entry = entry
        message.figures = kept
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (type(self), str(self)), vars(self)

    def said(self) -> str:
        """Its text in the current language."""
        return fill(translated(self.entry), self.figures)

    def to_json(self) -> str:
        """For a column of a table. `message_from_json` reads it."""
        return json.dumps(_encoded(self), ensure_ascii=False)


class Aside(Message):
    """A part of a note that only the annex prints. It is in no catalogue, and so stays in English."""


class Note(Aside):
    """What a stage tells the reader. A `code` such as `valuation.unreported` stands for one text, and is kept."""

    code: str
    headline: str | None = None

    def __new__(cls, code: str, entry: str, /, **figures: Any) -> Self:
        note = super().__new__(cls, entry, **figures)
        note.code = code
        return note

    def about(self, file: str) -> Note:
        """The same note, after the name of the file that it concerns."""
        return Note(self.code, "{file}: " + self.entry, file=file, **self.figures)


class BoardNote(Note):
    """A note that can reach the board, as any with an amount at stake can.

    The board reads its `headline`, in its own language: one sentence on the same figures, which names no setting, table
    or method.
    """

    headline: str

    def __new__(cls, code: str, headline: str, entry: str, /, **figures: Any) -> Self:
        note = super().__new__(cls, code, entry, **figures)
        note.headline = headline
        return note

    def for_the_board(self) -> Message:
        """Its headline, with the figures."""
        return Message(self.headline, **self.figures)


def message_from_json(text: str) -> Message:
    """What `Message.to_json` was called on."""
    message: Message = json.loads(text, object_hook=_decoded)
    return message


def figures_to_json(figures: Figures) -> str:
    """Figures by name. A date is {"date": ...}, and a message is {"entry": ..., "figures": ...}."""
    return json.dumps({name: _encoded(figure) for name, figure in figures.items()}, ensure_ascii=False)


def figures_from_json(text: str) -> Figures:
    """What `figures_to_json` was given."""
    return {name: json.loads(json.dumps(figure), object_hook=_decoded) for name, figure in json.loads(text).items()}


def _kept(figure: Any) -> Any:
    """A figure as one of the few types that can be stored: text, a number, a date, a message, or a list of those."""
    if isinstance(figure, Message):
        return figure
    if isinstance(figure, str):
        return str(figure)
    if isinstance(figure, Iterable) and getattr(figure, "shape", None) != ():
        return [_kept(item) for item in figure]
    if formats.is_empty(figure):
        return None
    if isinstance(figure, datetime):
        return figure.date()
    if hasattr(figure, "item"):  # one of NumPy's
        return _kept(figure.item())
    if isinstance(figure, bool | int | float | date):
        return figure
    return float(figure) if hasattr(figure, "__float__") else str(figure)


def _encoded(figure: Any) -> Any:
    if isinstance(figure, Message):
        return {"entry": figure.entry, "figures": [[name, _encoded(part)] for name, part in figure.figures.items()]}
    if isinstance(figure, date):
        return {"date": figure.isoformat()}
    return [_encoded(item) for item in figure] if isinstance(figure, list) else figure


def _decoded(fields: dict[str, Any]) -> date | Message:
    if "date" in fields:
        return date.fromisoformat(fields["date"])
    return Message(fields["entry"], **dict(fields["figures"]))
