"""`portfolio init shop.xlsx` writes a small catalogue to start from."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from portfolio.plugin import Command, PortfolioError, hookimpl

if TYPE_CHECKING:
    from argparse import ArgumentParser, Namespace


class InitCommand(Command):
    name = "init"
    summary = "write a small catalogue to start from, as a workbook"
    gives_way = True  # earlier releases left this name to other plugins

    def declare(self, parser: "ArgumentParser") -> None:
        parser.add_argument("file", metavar="FILE", help="a new .xlsx file, such as shop.xlsx")

    def run(self, arguments: "Namespace") -> int:
        from .layout import workbook_bytes  # every command imports this package
        from .template import SHEETS

        path = Path(arguments.file)
        if path.suffix.lower() != ".xlsx":
            raise PortfolioError(
                f"{path}: the name must end in .xlsx. A spreadsheet program can save it as .ods"
            )
        _write_new(path, workbook_bytes(SHEETS))
        name = shlex.quote(f"./{path}" if str(path).startswith("-") else str(path))
        print(f"Wrote {path}, a catalogue of desks. Open it as a spreadsheet, and make it yours.")
        print(f"  portfolio check {name}    finds its mistakes")
        print(f"  portfolio serve {name}    opens it as a configurator")
        return 0


def _write_new(path: Path, data: bytes) -> None:
    try:
        stream = path.open("xb")
    except FileExistsError:
        raise PortfolioError(f"{path} exists already, and is kept; choose another name") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise PortfolioError(f"cannot write {path}: {cause}") from None
    try:
        with stream:
            stream.write(data)
    except OSError as error:
        path.unlink()
        raise PortfolioError(f"cannot write {path}: {error.strerror}") from None


@hookimpl
def portfolio_commands() -> list[Command]:
    return [InitCommand()]
