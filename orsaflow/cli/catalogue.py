"""`orsaflow catalogue`."""

from pathlib import Path
from typing import Annotated

import typer

from orsaflow.core.errors import InputError
from orsaflow.core.language import unknown_language
from orsaflow.store.files import write_whole


def catalogue(
    file: Annotated[Path, typer.Argument(help="The .po file to write, or to bring up to date.")],
    language: Annotated[str, typer.Option("--language", metavar="CODE", help="Its language, such as de or it.")],
) -> None:
    """Write the English entries of the board's part for translation. Translations that the file has are kept."""
    from orsaflow.report.languages.catalogues import as_po, brought_up_to_date
    from orsaflow.report.languages.entries import entries

    if problem := unknown_language(language):
        raise InputError(f"--language: {problem}")
    if file.suffix != ".po":
        raise InputError(f"{file}: a catalogue's name ends in .po. Give such a name.")
    updated = brought_up_to_date(file, language, entries())
    write_whole(file, as_po(updated))
    waiting = sum(1 for message in updated if message.id and (message.fuzzy or not message.string))
    print(f"{file} has {len(updated):,} entries, of which {waiting:,} await a translation.")
