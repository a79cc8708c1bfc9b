"""The one exception that is shown to users as it is."""


class InputError(ValueError):
    """A mistake the user can mend. The message names the cause and the remedy.

    `field` is the option at fault (such as "outcome"), so that a page can put the message beside its control.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
