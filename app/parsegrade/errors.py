"""The errors that a user can cause and cure."""


class ParsegradeError(Exception):
    """Bad input or a bad setting.

    `code` is a stable word for programs; `message` gives people the place, the cause and the cure.
    """

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message
