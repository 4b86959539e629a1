"""Read, check and bring up to date a gettext catalogue: a .po file with a translation for each English entry."""

import io
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from string import Formatter

from babel.core import UnknownLocaleError
from babel.messages.catalog import Catalog
from babel.messages.pofile import PoFileError, read_po, write_po

from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing
from orsaflow.report.languages.entries import Entry
from orsaflow.report.text_files import decoded

_IN_FULL = {"thousands": ("whole", "")}  # a figure that may stand in for another: see `formats.rounded`
_PLURAL = "|"
_COUNTABLE = (_PLURAL, "count", "number", "significant", "and", "or", "commas")
_OF_THE_FIRST_LETTER = ("capital", "within_sentence")  # these follow the order of the words, so the translator chooses
_HEADER = """\
# The board's part of orsaflow's report.
# Keep each figure's name and format in its braces, as in {cost:rounded}. Within {claims:# claim|# claims}, translate
# the singular and the plural; # is the number. A language with more forms gives them all, in the order of CLDR.
#"""


def shipped(language: str) -> Path:
    """Where our own catalogue of a language would be. A region, as in nl_BE, has that of its language."""
    return Path(__file__).with_name(f"{language.partition('_')[0]}.po")


def read_translations(path: Path) -> dict[str, str]:
    """A catalogue's translations, without those that are empty or marked as fuzzy."""
    translations = {}
    for message in _catalogue(path):
        if not message.id or not message.string or message.fuzzy:
            continue
        where = f"{path}, line {message.lineno}"
        if not isinstance(message.id, str) or not isinstance(message.string, str):
            raise InputError(f"{where}: msgid_plural is not used. Write the forms as in {{n:# claim|# claims}}.")
        if problem := mismatch(message.id, message.string):
            raise InputError(f"{where}: {problem}")
        translations[message.id] = message.string
    return translations


def mismatch(entry: str, translation: str) -> str | None:
    """How a translation would print other figures than its entry does, with the remedy."""
    try:
        wanted = _figures(entry)
        given = _figures(translation)
    except ValueError:
        return "a brace is not closed, or a figure is not written as {name} or {name:format}. Copy it from the msgid."
    for name, stand_in in _IN_FULL.items():
        if (name, "") in wanted and stand_in in given:
            given = given - {stand_in} | {(name, "")}
    # Any language may choose its words by a number that the entry has, and need not do so where English does.
    choices = {(name, _PLURAL) for name, form in wanted if form.removeprefix("+").partition(".")[0] in _COUNTABLE}
    if unknown := given - wanted - choices:
        return f"the translation has {_shown(unknown)}, and its msgid has not. Copy the figures from the msgid."
    if lost := wanted - given - choices:
        return f"the translation lacks {_shown(lost)}. Copy the figures from the msgid."
    return None


def _figures(text: str) -> set[tuple[str, str]]:
    """Each figure's name and format. A choice of words has the format |, and its # is the format `count`."""
    found = set()
    for _, name, form, conversion in Formatter().parse(text):
        if conversion or name == "":
            raise ValueError(text)
        if name is not None:
            found |= {(name, part) for part in _formats_within(form or "")}
    return found


def _formats_within(form: str) -> list[str]:
    if _PLURAL in form:
        return [_PLURAL, "count"] if "#" in form else [_PLURAL]
    return [""] if form in _OF_THE_FIRST_LETTER else [form]


def _shown(figures: set[tuple[str, str]]) -> str:
    return listing(f"{{{name}:{form}}}" if form else f"{{{name}}}" for name, form in sorted(figures))


def brought_up_to_date(path: Path, language: str, entries: Mapping[str, Entry]) -> Catalog:
    """A catalogue of today's entries, with the translations and comments that the file has, if it exists."""
    before = _catalogue(path) if path.exists() else Catalog(header_comment=_HEADER, last_translator="")
    catalogue = Catalog(
        language,
        header_comment=before.header_comment,
        project="orsaflow",
        version=version("orsaflow"),
        msgid_bugs_address=" ",
        creation_date=before.creation_date,
        revision_date=before.creation_date,
        last_translator=before.last_translator,
        language_team=language,
        fuzzy=False,
    )
    for text, entry in entries.items():
        message = catalogue.add(text, locations=[(file, 0) for file in entry.files], auto_comments=entry.comments)
        message.flags.clear()  # gettext's own check of braces does not know the choices of words
        if known := before.get(text) or before.obsolete.get(text):
            message.string = known.string
            message.user_comments = known.user_comments
            message.flags = known.flags & {"fuzzy"}
    for old in [*before.obsolete.values(), *before]:
        if old.id and old.string and old.id not in entries:
            catalogue.obsolete[str(old.id)] = old
    return catalogue


def as_po(catalogue: Catalog) -> bytes:
    """The file's content. A translation whose entry has gone stays at its end, as a comment."""
    file = io.BytesIO()
    write_po(file, catalogue, width=120, include_lineno=False)
    return file.getvalue()


def _catalogue(path: Path) -> Catalog:
    text = decoded(path, path.read_bytes())
    try:
        return read_po(io.StringIO(text, newline=None), abort_invalid=True)
    except PoFileError as error:
        raise InputError(f"{path}, line {error.lineno + 1}: this is not a line of a .po file. Mend it.") from None
    except (ValueError, LookupError, UnknownLocaleError):
        raise InputError(f"{path}: its header cannot be read. Copy it from a new `orsaflow catalogue`.") from None
