"""Writes the manual's tables that come from the code: `python -m tools.manual`."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from importlib import import_module
from pathlib import Path

from tools.public_surface import PACKAGES
from truespin.balance.fit import prior
from truespin.balance.policy import Policy
from truespin.cli.job_setup import flag_of, flagged_fields, help_of, metavar_of
from truespin.codes import Code

DOCS = Path(__file__).parents[1] / "docs"
_BLOCK = re.compile(r"(<!-- table: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _warnings() -> Iterator[Sequence[str]]:
    yield "Code", "What it means, and what to do"
    for code in sorted(Code):
        yield f"**`{code}`**" if code.serious else f"`{code}`", f"{code.meaning} {code.remedy}"


def _setup() -> Iterator[Sequence[str]]:
    yield "Flag", "Meaning"
    for field in flagged_fields():
        flag = f"{flag_of(field)} {metavar_of(field)}".strip().replace("|", "\\|")
        yield f"`{flag}`", help_of(field) + " It cannot change after a run." * field.fixed


def _names() -> Iterator[Sequence[str]]:
    """A name is in the reference if some page uses it, outside a table like this one."""
    manual = " ".join(
        _BLOCK.sub("", page.read_text(encoding="utf-8")) for page in DOCS.glob("*.md")
    )
    code = " ".join(re.findall(r"```.*?```|`[^`\n]+`", manual, re.DOTALL))
    yield "Package", "In the manual", "Kept for compatibility"
    for package in PACKAGES:
        names = sorted(import_module(f"truespin.{package}").__all__)
        used = [name for name in names if re.search(rf"\b{name}\b", code)]
        others = [name for name in names if name not in used]
        yield f"`{package}`", ", ".join(used), ", ".join(others)


def _prior() -> Iterator[Sequence[str]]:
    yield "Source of error", "Sizes (rms), each with its probability in %", "Origin"
    for factor in (each for each in vars(prior).values() if isinstance(each, prior.Factor)):
        sizes = ", ".join(f"{size:.2g} ({100 * p:.3g})" for size, p in factor.sizes.items())
        yield f"{factor.source.capitalize()}: {factor.unit}", sizes, factor.origin


def _policy() -> Iterator[Sequence[str]]:
    yield "Name", "Value", "Origin"
    for each in fields(Policy):
        yield f"`{each.name}`", f"{each.default:g}", each.metadata["origin"]


_TABLES: dict[str, Callable[[], Iterable[Sequence[str]]]] = {
    "warnings": _warnings,
    "set-up": _setup,
    "names": _names,
    "prior": _prior,
    "policy": _policy,
}


def _table(name: str) -> str:
    header, *rows = _TABLES[name]()
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    lines.insert(1, "|" + "---|" * len(header))
    return "\n".join(lines) + "\n"


def with_tables(page: str) -> str:
    return _BLOCK.sub(lambda block: block[1] + _table(block[2]) + block[3], page)


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(with_tables(path.read_text(encoding="utf-8")), "utf-8", newline="\n")
