class SlipwayError(Exception):
    """What the API refused or the SDK cannot do. `code` is one of the API's, such as NOT_FOUND."""

    def __init__(self, message: str, code: str = "BAD_USER_INPUT", field: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.field = field


class PipelineError(SlipwayError):
    """A mistake in a pipeline or a task."""


def suggest(name: str, options: list[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(name, options, n=1)
    return f'Did you mean "{close[0]}"?' if close else f"Choose from: {', '.join(options)}."
