"""The legal entity identifier (LEI) of ISO 17442."""

import re


def is_lei(code: str) -> bool:
    """Whether a code has an LEI's twenty characters and its two check digits.

    >>> is_lei("5493001KJTIIGC8Y1R12"), is_lei("5493001KJTIIGC8Y1R13"), is_lei("Bank North")
    (True, False, False)
    """
    if not re.fullmatch(r"[A-Z0-9]{18}[0-9]{2}", code):
        return False
    return int("".join(str(int(character, 36)) for character in code)) % 97 == 1
