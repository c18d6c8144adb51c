"""The exceptions. None of them ever means "no solution"."""


class Error(Exception):
    """Any error of firecount's."""


class InputError(Error, ValueError):
    """The input is wrong. The message names the place and the cause."""


class LimitError(Error):
    """The input is past a stated limit, or a limit came before there was an answer to give."""


class SolverError(Error, RuntimeError):
    """A solver gave up or contradicted itself, or firecount has a fault."""
