"""The one exception that the engine raises for bad input."""

from collections.abc import Collection, Sequence


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    `argument` is the keyword or parameter at fault, or the one that would settle the matter,
    and `choices` lists its useful values, so that a page can put the message by its control.
    """

    def __init__(
        self, message: str, argument: str | None = None, choices: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.argument = argument
        self.choices = tuple(choices)


def require_choice(argument: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{argument} = {value!r} is not known. Choose one of: {', '.join(choices)}.",
            argument,
            list(choices),
        )
