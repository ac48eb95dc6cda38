"""How long the workbench takes to redraw Manhattan after a change, in Chromium."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

import adlib
from adlib.editor.widget import standalone_page
from benchmarks.common import print_table, seconds, verdict

TARGET = 50  # milliseconds
# From the event to the end of layout. Painting is not counted. A ranking of advertisers that takes
# long is drawn afterwards, so there are two times: to the redraw, and to the finished ranking.
MEASURE = """async ([label, values]) => {
  const box = document.querySelector(`[data-workbench] input[aria-label="${label}"]`), times = [];
  for (const value of values) {
    await new Promise((resume) => setTimeout(resume, 250));
    const start = performance.now();
    box.value = value;
    box.dispatchEvent(new Event("change"));
    document.body.getBoundingClientRect();
    const redrawn = performance.now() - start;
    while (document.querySelector("[aria-busy=true]")) await new Promise((go) => setTimeout(go));
    document.body.getBoundingClientRect();
    times.push([redrawn, performance.now() - start]);
  }
  return times;
}"""
CHANGES = {
    "Ad revenue": [0.05 * k for k in range(1, 31)],
    "Demand": [10_000 * k for k in range(1, 31)],
    "Cost": [0.03 * k for k in range(1, 31)],
}
HEADER = [
    "change",
    "redrawn",
    "ranked",
    "worst ranked",
    "adlib, with no drawing",
    "ratio",
    f"redrawn within {TARGET}",
    f"ranked within {TARGET}",
]
NO_NETWORK = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def solve_in_python(city: adlib.Network) -> None:
    """Work out with adlib what the workbench works out after each change."""
    best = adlib.optimal_prices(city)
    adlib.formulas.price(city)
    adlib.formulas.price(city, closed=best.closed)
    adlib.select_arc(city, 0.4)
    adlib.select_location(city, 0.4)


def measure(tab: Page, city: adlib.Network, label: str, values: Sequence[float]) -> list[str]:
    """Type each value into the field with this label, and give the table's row for it."""
    times = tab.evaluate(MEASURE, [label, [f"{value:g}" for value in values]])
    redrawn, ranked = np.median(times, axis=0)
    in_python = 1e3 * seconds(lambda: solve_in_python(city))
    figures = [redrawn, ranked, np.max(times), in_python, ranked / in_python]
    verdicts = [verdict(redrawn <= TARGET), verdict(ranked <= TARGET)]
    return [label] + [f"{figure:.1f}" for figure in figures] + verdicts


def main() -> None:
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if chromium is None:
        print("\nThe workbench was not measured: install Chromium, or set CHROMIUM to its path.")
        return
    city = adlib.datasets.manhattan()
    html = '<meta charset="utf-8">' + standalone_page(adlib.workbench(city))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "page.html")
        path.write_text(html, "utf-8")
        tab = playwright.chromium.launch(executable_path=chromium, args=NO_NETWORK).new_page()
        tab.goto(path.as_uri())
        tab.locator("[data-ranking=arc] button").first.click()  # selects an arc to change
        rows = [measure(tab, city, label, values) for label, values in CHANGES.items()]
    print_table("The workbench on Manhattan: medians of 30, in milliseconds", HEADER, rows)


if __name__ == "__main__":
    main()
