"""The size of a chart's text, by counting letters: measuring it would draw the chart once more."""

import unicodedata

_EM = 8.5 / 72 * 1.06  # inches, with some room for a browser's other fonts


def text_width(text: str) -> float:
    """About how many inches the text's longest line takes in Arial."""
    return _EM * max(sum(map(_ems, line)) for line in text.split("\n"))


def _ems(letter: str) -> float:
    bare = unicodedata.normalize("NFD", letter)[0]
    if bare in "mwMW%‰…@œŒæÆ" or ord(letter) > 0x2E7F:
        return 0.95
    if bare.isspace() or bare in "fijlrtI.,:;'’()-/":
        return 0.3
    return 0.7 if bare.isupper() else 0.56


def line_count(text: str) -> int:
    """How many lines it has. An empty text has none."""
    return text.count("\n") + 1 if text else 0


def wrapped(text: str, inches: float) -> str:
    """The text in lines of at most this width. A no-break space holds, and a word is divided only if it fills a line.

    >>> wrapped("Kosten van de herverzekering", 1.0).splitlines()
    ['Kosten van de', 'herverzekering']
    """
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            longer = f"{line} {word}" if line else word
            if text_width(longer) <= inches:
                line = longer
                continue
            if line:
                lines.append(line)
            *filled, line = _divided(word, inches)
            lines += filled
        lines.append(line)
    return "\n".join(lines)


def _divided(word: str, inches: float) -> list[str]:
    if text_width(word) <= inches:
        return [word]
    parts = [""]
    for letter in word:
        if parts[-1] and text_width(f"{parts[-1]}{letter}-") > inches:
            parts[-1] += "-"
            parts.append("")
        parts[-1] += letter
    return parts
