"""Makes docs/images/*.svg by doing the demo with key presses: `python tools/screenshot.py`."""

import asyncio
import html
import os
import re
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
SIZE = (132, 42)
CELL_WIDTH, CELL_HEIGHT, BASELINE = 12.2, 24.4, 18.5  # Rich's, in pixels
FONTS = "'DejaVu Sans Mono', Menlo, Consolas, monospace"
# The column and row of each bit of a Braille character.
DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
RUN = re.compile(r'<text class="([^"]+)" x="([\d.]+)" y="([\d.]+)"[^>]*>([^<]*[⠀-⣿][^<]*)</text>')


def with_drawn_dots(run: re.Match[str]) -> str:
    """Few monospaced fonts have Braille, and a stand-in's dots would bend the circles."""
    style, left, baseline = run[1], float(run[2]), float(run[3])
    path, letters = [], []
    for cell, char in enumerate(html.unescape(run[4])):
        x = left + cell * CELL_WIDTH
        if "⠀" <= char <= "⣿":
            for bit, (column, row) in enumerate(DOTS):
                if ord(char) >> bit & 1:
                    dot_x = x + (column + 0.5) * CELL_WIDTH / 2
                    dot_y = baseline - BASELINE + (row + 0.5) * CELL_HEIGHT / 4
                    path.append(f"M{dot_x - 1.8:.1f} {dot_y - 1.8:.1f}h3.6v3.6h-3.6z")
        elif char.strip():
            letter = html.escape(char)
            letters.append(f'<text class="{style}" x="{x:.1f}" y="{baseline}">{letter}</text>')
    return f'<path class="{style}" d="{"".join(path)}"/>{"".join(letters)}'


def self_contained(svg: str) -> str:
    svg = re.sub(r"@font-face\s*{[^}]*}|<!--.*?-->", "", svg)
    svg = RUN.sub(with_drawn_dots, svg.replace("Fira Code, monospace", FONTS))
    return svg.replace("<text ", '<text xml:space="preserve" ')  # or some viewers drop indents


async def photograph(folder: Path) -> None:
    from tests.tui.user import VirtualWorkshop, sitting_at

    workshop = VirtualWorkshop()
    async with sitting_at(workshop, workshop.demo(2), SIZE) as user:

        async def save(name: str, *words: str) -> None:
            await user.see(*words)
            await user.laid_out()
            svg = user.app.export_screenshot(title="truespin demo", simplify=True)
            (folder / f"{name}.svg").write_text(self_contained(svg), "utf-8")

        for _ in range(4):
            await user.do_simulated_step()
        await user.press("m")
        await user.run_until(
            lambda: user.snapshot.reading and user.snapshot.settling.progress > 0.5
        )
        await save("live", "Hold this speed")
        await user.until_run_is_taken()
        await user.press("m")
        await user.until_still()
        await user.run_for(1)
        await save("correction", "Done as drawn")
        await user.confirm_fitted()
        while user.job.step.action != "done":
            await user.do_simulated_step()
        await save("verdict", "hidden truth")


async def photograph_rotor(folder: Path, kind: str) -> None:
    """The correction, on a small terminal."""
    from benchmarks.real_rotors import Maker
    from tests.tui.user import VirtualWorkshop, sitting_at
    from truespin.jobs import Job

    maker = Maker.at(0, kind, ())
    job = Job(setup=maker.setup)
    while job.step.kind != "correction":
        job = job.fit() if job.step.action == "fit" else maker.measure(job)
        maker.mount(job)
    workshop = VirtualWorkshop()
    async with sitting_at(workshop, workshop.begin(job), (80, 24)) as user:
        await user.run_for(1)
        await user.see("Correction", "Enter:")
        await user.laid_out()
        svg = user.app.export_screenshot(title=f"truespin demo: {kind}", simplify=True)
        (folder / f"{kind.replace(' ', '-')}.svg").write_text(self_contained(svg), "utf-8")


def main() -> None:
    sys.path.insert(0, str(ROOT))
    with tempfile.TemporaryDirectory() as home:
        os.environ["TRUESPIN_HOME"] = home
        asyncio.run(photograph(ROOT / "docs" / "images"))
        from benchmarks.real_rotors import KINDS

        for kind in KINDS:
            asyncio.run(photograph_rotor(ROOT / "docs" / "images", kind))


if __name__ == "__main__":
    main()
