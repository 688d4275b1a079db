"""Writes the manual's measured tables and pictures from the folder results. `just manual` runs this."""

import argparse
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import performance
import reproduction

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"(<!-- results: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
MOST_BYTES = 2_000_000


def wanted_files(program: Path) -> dict[Path, str]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for archive in (ROOT / "results" / "papers").glob("*.tar.xz"):
            subprocess.run(["tar", "-xf", archive, "-C", folder], check=True)
        subprocess.run([program, "report", folder], stdout=subprocess.DEVNULL, check=True)
        blocks = performance.blocks() | reproduction.blocks(folder)
        files = {
            ROOT / "docs" / "pictures" / picture: (folder / source).read_text()
            for picture, source in reproduction.PICTURES.items()
        }
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        files[page] = BLOCK.sub(lambda at: f"{at[1]}{blocks.pop(at[2])}\n{at[3]}", page.read_text())
    if blocks:
        sys.exit(f"No page has a place for: {', '.join(blocks)}")
    return files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "target/release/optbench")
    parser.add_argument("--check", action="store_true", help="fail instead of writing")
    options = parser.parse_args()
    if sum(path.stat().st_size for path in (ROOT / "results").rglob("*.*")) > MOST_BYTES:
        sys.exit(f"The folder results has over {MOST_BYTES:,} bytes. Keep less of the runs.")
    wanted = wanted_files(options.program)
    stale = [path for path, text in wanted.items() if not path.exists() or path.read_text() != text]
    if options.check and stale:
        names = ", ".join(str(path.relative_to(ROOT)) for path in stale)
        sys.exit(f"These do not agree with the folder results: {names}. Run `just manual`.")
    for path in stale:
        path.parent.mkdir(exist_ok=True)
        path.write_text(wanted[path])


if __name__ == "__main__":
    main()
