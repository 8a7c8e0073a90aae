"""Failures that a user can understand and mend."""


class SPCMFHError(Exception):
    """Carries one sentence that is fit to show to the user as it is."""


class InputError(SPCMFHError, ValueError):
    """A file, array or argument cannot be used. The message names it and the cause."""


class DownloadError(SPCMFHError):
    """A pretrained encoder could not be fetched."""


class MissingEncoder(SPCMFHError):
    """The folder of a two-tower model has moved or changed. The user can point to it again."""

    def __init__(self, sentence: str, name: str = "") -> None:
        super().__init__(sentence)
        self.name = name  # of the encoder


class Cancelled(Exception):
    """Unwinds a job that the user has stopped."""


def describe_os_error(error: OSError) -> str:
    """The cause in the system's own words, without errno or path."""
    cause = error.strerror or str(error)
    return cause[:1].lower() + cause[1:]


def os_error_sentence(error: OSError) -> str:
    """For one that no reader or writer has put into its own words."""
    return f"Cannot use {error.filename or 'a file'}: {describe_os_error(error)}."
