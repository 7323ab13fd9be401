"""What can be wrong with a built model."""


class MisstatedError(Exception):
    """A model that cannot be solved as it is written. The engine adds the file and the line."""


class UndefinedError(Exception):
    """The model has no meaning at this value of its outer scalar, as when its numbers overflow.

    A search passes over such a value. It is the model's fault only if there is no other.
    """
