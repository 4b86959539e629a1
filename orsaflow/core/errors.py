"""The errors that orsaflow raises on purpose."""


class OrsaflowError(Exception):
    """A failure whose message tells the user all there is to know. The command exits with 1.

    `aside` is for the terminal alone, and is never stored or logged: it may show an unknown code from a file.
    """

    def __init__(self, *message: object, aside: str = "") -> None:
        super().__init__(*message)
        self.aside = aside


class InputError(OrsaflowError, ValueError):
    """The study or one of its files is at fault. The command exits with 2, and nothing is retried.

    The message names the file, line and column, or the setting, and the remedy. It never quotes a row about a person.
    """


class StoreError(OrsaflowError):
    """The store cannot be read or written."""


class NotEnoughDataError(OrsaflowError):
    """The data are valid but cannot support a model. The stage is skipped, and the message says why."""
