"""The refusals that are not about bad input, each with its HTTP status."""


class RefusalError(Exception):
    status = 400


class NotFoundError(RefusalError):
    status = 404


class ConflictError(RefusalError):
    """The request was made for an earlier revision, or a run has the shift."""

    status = 409
