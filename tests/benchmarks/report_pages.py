"""How many pages the demo's report prints to: python -m tests.benchmarks.report_pages"""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from fieldtool import Season, write_report
from fieldtool.simulate.season import simulate, write_season

CHROMIUM = shutil.which("chromium")
PAPERS = ("letter", "A4")


def printed_pages(page, paper):
    """By Chromium's print to PDF, with the page's own margins. The PDF is left beside the page."""
    sized = page.resolve().with_name(f"{page.stem}-{paper}.html")
    html = page.read_text(encoding="utf-8")
    sized.write_text(html.replace("</style>", f"@page {{ size: {paper}; }}</style>", 1), encoding="utf-8")
    pdf = sized.with_suffix(".pdf")
    flags = ["--headless", "--no-sandbox", "--disable-background-networking", "--no-pdf-header-footer"]
    places = [f"--user-data-dir={sized.parent / 'chromium'}", f"--print-to-pdf={pdf}", sized.as_uri()]
    subprocess.run([CHROMIUM, *flags, *places], check=True, capture_output=True)
    return len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes()))


def main():
    if not CHROMIUM:
        raise SystemExit("This needs chromium.")
    with tempfile.TemporaryDirectory() as folder:
        write_season(Path(folder, "demo.db"), simulate())
        with Season.open(Path(folder, "demo.db")) as season:
            for name in ("report", "brief"):
                page = Path(folder, f"{name}.html")
                write_report(season, page, brief=name == "brief")
                print(f"{name}: " + ", ".join(f"{printed_pages(page, paper)} on {paper}" for paper in PAPERS))


if __name__ == "__main__":
    main()
