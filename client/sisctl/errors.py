"""How a command ends badly. The message is for the user."""


class CommandError(Exception):
    exit_status = 1


class FailureError(CommandError):
    """The system failed."""


class BadInputError(CommandError):
    exit_status = 2


class InfeasibleError(CommandError):
    """No design or roster does what was asked."""

    exit_status = 3


class InterruptError(CommandError):
    exit_status = 130
