"""The arguments that several commands share."""

import argparse
import math
from typing import Any


def seconds(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of 0 or more")
    return number


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


def _repeated(field: str, metavar: str, purpose: str) -> dict[str, Any]:
    words = f"{purpose}; may be repeated"
    return {"dest": field, "metavar": metavar, "action": "append", "default": [], "help": words}


_SHARED: dict[str, dict[str, Any]] = {
    "file": {"metavar": "FILE", "help": "a problem or constraint file"},
    "--criteria": {"metavar": "TEXT", "help": "the objective in the format's own language, if any"},
    "--json": {"action": "store_true", "help": "print JSON, for programs"},
    "--compact": {
        "action": "store_true",
        "help": "print JSON with only the true variables and the criteria that hold",
    },
    "--weights": {"metavar": "FILE", "help": "a price list, in place of any criteria in the file"},
    "--no-cache": {
        "action": "store_false",
        "dest": "cache",
        "help": "neither read nor write the compile cache",
    },
    "--backend": {"metavar": "NAME", "help": "use this backend and no other"},
    "--assume": _repeated("assume", "LIT", "what must hold, such as A, '!A' or 'seats >= 5'"),
    "--prefer": _repeated("prefer", "LIT", "a wish, to be dropped only if it must be"),
    "--limit": _repeated(
        "limits", "BOUND", "a limit on a measure or number, such as 'price <= 2000'"
    ),
    **{
        f"--{verb}": {
            "metavar": "NAME",
            "action": "append",
            "dest": "measure",
            "type": f"{verb} {{}}".format,
            "help": f"{verb} this measure or number, not the objective; several count in order",
        }
        for verb in ("minimize", "maximize")
    },
    "--time-limit": {
        "metavar": "S",
        "type": seconds,
        "help": "stop after S seconds, with the best that was found",
    },
    "--jobs": {"metavar": "N", "type": count, "help": "use at most N cores; 1 is reproducible"},
    "--confirm": {"action": "store_true", "help": "have a second engine prove the answer again"},
    "--all": {"action": "store_true", "help": "cut no list short"},
}
OF_A_QUESTION = tuple(_SHARED)
REQUEST_FIELDS = {flag["dest"] for flag in _SHARED.values() if flag.get("action") == "append"}
"""The keywords of `Problem.asking` that flags give."""
OF_MEASURES = ("--limit", "--minimize", "--maximize")


def add(parser: argparse.ArgumentParser, *names: str) -> None:
    for name in names:
        parser.add_argument(name, **_SHARED[name])
