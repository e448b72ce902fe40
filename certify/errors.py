"""The exceptions that the package raises."""


class CertifyError(Exception):
    """The base of every error that the package raises on purpose.

    >>> import certify
    >>> try:
    ...     certify.load("no-such-file.csv")
    ... except certify.CertifyError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(CertifyError):
    """A model, policy, file or argument cannot be used. The message gives cause and remedy.

    >>> import certify
    >>> certify.solve(certify.generate("ring"), gamma=2)
    Traceback (most recent call last):
    certify.errors.InputError: the discount is 2. Give a discount from 0 to 1.
    """


class RewardChoiceError(InputError):
    """A model has several reward structures, and none was chosen. `first` names one."""

    first = ""


class UndecidedError(CertifyError):
    """A limit was passed or an engine gave no answer, so nothing is claimed.

    >>> import certify
    >>> certify.generate("ladder", states=10**8)
    Traceback (most recent call last):
    certify.errors.UndecidedError: This ladder model has 100,000,000 states...
    """


class ImpreciseError(UndecidedError):
    """Floats cannot propose an enclosure for this model. The message says why."""


class RejectedError(CertifyError):
    """The checker rejected the solver's own certificate, which only a fault of ours can cause."""


def bad_input(source: str | None, line: int | None, cause: str, remedy: str) -> InputError:
    """An InputError worded as "FILE, line N: cause. Remedy."."""
    return InputError(f"{place(source, line)}{cause}. {remedy}.")


def reward_choice(error: InputError, first: str) -> RewardChoiceError:
    """The same error, in a form that a question which needs no rewards can get past."""
    choice = RewardChoiceError(*error.args)
    choice.first = first
    return choice


def place(source: str | None, line: int | None) -> str:
    """The opening of a message about a file's line, or about a row that was given in Python."""
    if source is None:
        return "" if line is None else f"row {line}: "
    return f"{source}: " if line is None else f"{source}, line {line}: "


def missing_extra(extra: str, purpose: str) -> InputError:
    """The error for a feature whose optional packages are not installed."""
    return InputError(
        f"{purpose} needs the '{extra}' extra. "
        f"In a clone of hpi-certify, run: pip install '.[{extra}]'"
    )
