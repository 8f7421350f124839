"""How quickly the page follows a planner on a day of 1,300 cars, in the Chromium on PATH.

    python tools/page_speed.py

The day is drawn by `plant_days.py`, solved and published, so that each move also gives a change
list. The times are taken in the browser, from the pointer's event to the frame that shows the new
overloads. The exit status is 1 where a target is missed.
"""

import argparse
import random
import sys
import tempfile
import webbrowser
from functools import partial
from pathlib import Path
from statistics import median

from chromium import launched
from plant_days import STATIONS, export
from playwright.sync_api import Page

import rcsp_sat
from rcsp_sat.runtime.processes.child import Pipe
from rcsp_sat.runtime.processes.workers import WorkerPool

RESCORED_MS, FRAME_MS = 200, 34  # the second: no more than one frame of 60 a second is missed
AWAIT_TEXT = """([event, start]) => {
  window.taken = new Promise(done => addEventListener(event, ({timeStamp}) => {
    const look = () => document.querySelector(".said").textContent.startsWith(start)
      ? setTimeout(() => done(performance.now() - timeStamp)) : requestAnimationFrame(look);
    requestAnimationFrame(look);
  }, {once: true, capture: true}));
}"""
SCROLL = """async pixels => {
  const scroller = document.querySelector(".scroller"), frames = [];
  scroller.scrollLeft = 0;
  let last = await new Promise(requestAnimationFrame);
  while (scroller.scrollLeft + scroller.clientWidth + pixels < scroller.scrollWidth) {
    scroller.scrollLeft += pixels;
    const now = await new Promise(requestAnimationFrame);
    frames.push(now - last);
    last = now;
  }
  return frames;
}"""


def serve(folder: Path, pipe: Pipe) -> None:
    webbrowser.open = pipe.send
    rcsp_sat.serve(folder)


def drag(page: Page, cycle: int, by: int) -> tuple[float, float]:
    """The milliseconds until the place under the pointer is rescored, and until the drop is."""
    page.evaluate("async at => (await import('./line/line.js')).choose(at)", cycle - 1)
    page.wait_for_timeout(100)
    page.evaluate(
        "document.querySelector('#chosen-car').scrollIntoView({inline: 'center', block: 'center'})"
    )
    page.wait_for_timeout(100)
    box = page.locator("#chosen-car").bounding_box()
    assert box is not None
    x, y = box["x"] + box["width"] / 2, box["y"] + 60
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(AWAIT_TEXT, ["pointermove", f"Cycle {cycle + by}:"])
    page.mouse.move(x + by * box["width"], y)
    tried = page.evaluate("taken")
    page.evaluate(AWAIT_TEXT, ["pointerup", "Moved"])
    page.mouse.up()
    return tried, page.evaluate("taken")


def measure(page: Page, orders: Path, cars: int, drags: int) -> bool:
    page.get_by_label("Choose a file").set_input_files(orders)
    for name in ("Solve", "Publish"):
        page.get_by_role("button", name=name, exact=True).click()
    page.get_by_role("link", name="Workbook for the line").wait_for()
    draw = random.Random(0)
    moves = [(draw.randint(30, cars - 30), draw.choice([-12, -3, 4, 11])) for _ in range(drags)]
    tried, dropped = zip(*(drag(page, *it) for it in moves), strict=True)
    rows = {
        "A place is rescored during a drag": (tried, RESCORED_MS),
        "A drop is rescored and saved": (dropped, RESCORED_MS),
        "A frame, scrolling 100 cars a second": (page.evaluate(SCROLL, 57), FRAME_MS),
    }
    print("| What | Times | Median, ms | 95%, ms | Slowest, ms |\n|---|---|---|---|---|")
    is_met = True
    for what, (times, target) in rows.items():
        most = sorted(times)[int(0.95 * len(times))]
        print(f"| {what} | {len(times)} | {median(times):.0f} | {most:.0f} | {max(times):.0f} |")
        is_met &= most <= target
    return is_met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cars", type=int, default=1300)
    parser.add_argument("--drags", type=int, default=40)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, WorkerPool() as pool, launched() as browser:
        folder = Path(scratch)
        orders = export(folder, arguments.cars, seed=1)
        columns = {"Codes": "codes", "Colour": "colour"}
        ratios = {code: ratio for code, (ratio, _) in STATIONS.items()}
        instance = rcsp_sat.read(orders, columns=columns, ratios=ratios)
        rcsp_sat.write_plant(instance, folder / "plant.toml", open_end=True)
        pool.start().submit(partial(serve, folder))
        _, address = next(pool.supervise(lambda: True))
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        page.goto(address)
        sys.exit(not measure(page, orders, arguments.cars, arguments.drags))


if __name__ == "__main__":
    main()
