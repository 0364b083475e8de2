"""The one exception that the engine raises for bad input."""

from collections.abc import Collection, Sequence


class InputError(ValueError):
    """Input that cannot be used. It is a ValueError.

    Parameters
    ----------
    message : str
        The cause and the remedy, in sentences.
    argument : str, optional
        The keyword or parameter at fault, or the one that would settle the matter.
    choices : sequence of str, optional
        That argument's useful values.

    Attributes
    ----------
    argument, choices
        As given, so that a program can put the message by its control.

    Examples
    --------
    >>> import engine
    >>> try:
    ...     engine.load_example(unit="permille")
    ... except engine.InputError as error:
    ...     print(error.argument, error.choices)
    unit ('percent', 'decimal', 'bp', 'percent-per-day')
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
