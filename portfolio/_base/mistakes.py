"""Collecting the mistakes of a file, so that its author learns of them all at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from portfolio._base.errors import Place, PortfolioError

SCREENFUL = 20


class SeveralMistakes(PortfolioError):
    """It prints as a line for each mistake. Its own `message` and `place` are the first one's."""

    def __init__(self, errors: Sequence[PortfolioError], is_cut_short: bool) -> None:
        super().__init__(errors[0].message, errors[0].place)
        self.args = errors, is_cut_short
        self._errors, self._is_cut_short = tuple(errors), is_cut_short

    @property
    def mistakes(self) -> tuple[PortfolioError, ...]:
        return self._errors

    def __str__(self) -> str:
        more = [f"there are more than these {SCREENFUL} mistakes; mend these, and try again"]
        return "\n".join([*map(str, self._errors), *more * self._is_cut_short])


class Mistakes:
    """What is wrong with a file so far. A reader can go on, and the file is refused at the end.

    After a screenful of mistakes, the next one raises them all.
    """

    def __init__(self) -> None:
        self._errors: dict[str, PortfolioError] = {}

    def __len__(self) -> int:
        return len(self._errors)

    def add(self, message: str, place: Place) -> None:
        """Record a mistake."""
        error = PortfolioError(message, place)
        if len(self._errors) == SCREENFUL and str(error) not in self._errors:
            raise SeveralMistakes(self._in_order(), is_cut_short=True)
        self._errors.setdefault(str(error), error)

    @contextmanager
    def collecting(self, place: Place | None = None) -> Iterator[None]:
        """A `PortfolioError` ends the block, and is recorded: at `place`, if that is given."""
        try:
            yield
        except SeveralMistakes:
            raise
        except PortfolioError as error:
            self.add(error.message, place or error.place)

    def error(self) -> PortfolioError:
        """All the mistakes as one error to raise. There must be some."""
        errors = self._in_order()
        return errors[0] if len(errors) == 1 else SeveralMistakes(errors, is_cut_short=False)

    def _in_order(self) -> list[PortfolioError]:
        """Those of one sheet or file stand together, from its top down."""
        groups: dict[object, list[PortfolioError]] = {}
        for error in self._errors.values():
            groups.setdefault((error.place.file, error.place.sheet), []).append(error)
        return [e for group in groups.values() for e in sorted(group, key=_row)]


def _row(error: PortfolioError) -> int:
    return error.place.row or 0
