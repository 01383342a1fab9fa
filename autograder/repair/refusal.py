"""The way out of a repair that can't be made with confidence."""

from autograder.wording import printable


class SetAside(Exception):
    """A submission that a person must look at. `cause` is a sentence that says why."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


def past_limit(what: str, key: str, value: int) -> SetAside:
    return SetAside(f"{what}, past the limit `{key} = {value}` in course.toml.")


def quoted(name: str) -> str:
    """A name that a student chose, made short and printable for a sentence."""
    name = printable(name[-200:]).replace("`", "?")
    return f"`{name}`" if len(name) <= 120 else f"`…{name[-119:]}`"
