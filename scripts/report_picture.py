"""Remakes docs/images/report.png. From the repository's root: `python -m scripts.report_picture`.

It searches the example, unless it is given the id of a job that has already done so.
"""

import io
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from tests.support.browser import chromium, chromium_path, opened

ROOT = Path(__file__).parents[1]
PICTURE = ROOT / "docs" / "images" / "report.png"
WIDTH = 1008


def sisctl(*arguments: str | Path) -> str:
    command = [sys.executable, "-m", "sisctl", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main() -> None:
    browser = chromium_path() or sys.exit("This needs chromium on PATH.")
    example = ROOT / "examples" / "separator-unit.yaml"
    job = sys.argv[1] if sys.argv[1:] else json.loads(sisctl("submit", example, "--json"))["job"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "report.html"
        sisctl("report", job, "-o", file)
        with chromium(browser) as page, opened(page, file, WIDTH):
            # The headline and the first functions, one of them open. Prose would be too small.
            hidden = "nav, h2, .kicker, .search, .function ul"
            page.add_style_tag(content=f"{hidden} {{ display: none }}")
            rows = page.locator("#functions tbody > tr").element_handles()
            rows[3].click()
            page.mouse.move(0, 0)
            last = rows[5].bounding_box()
            area = {"x": 0, "y": 16, "width": WIDTH, "height": last["y"] + last["height"] - 8}
            screenshot = page.screenshot(clip=area)
    PICTURE.parent.mkdir(exist_ok=True)
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
