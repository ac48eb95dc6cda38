"""Scripts that inspect the layout of a page from inside the browser."""

# Labels that overlap or leave their picture, in every figure and along every control.
LABEL_FAULTS = """() => {
  const faults = new Set();
  const inspect = (card) => {
    for (const svg of card.querySelectorAll("svg")) {
      // In the pixels of a panel 340 wide, whatever the units of the picture.
      const frame = svg.getBoundingClientRect(), unit = 340 / frame.width;
      const [width, height] = [340, frame.height * unit];
      const labels = [...svg.querySelectorAll("text")].map((label) => {
        const box = label.getBoundingClientRect();
        const sides = [box.x - frame.x, box.y - frame.y, box.width, box.height];
        return [label.textContent, new DOMRect(...sides.map((side) => side * unit))];
      });
      if (!frame.width) faults.add(`hidden: ${svg.ariaLabel}`);
      labels.forEach(([text, a], k) => {
        if (a.x < -1 || a.y < -1 || a.x + a.width > width + 1 || a.y + a.height > height + 1) {
          faults.add(`clipped: ${text}`);
        }
        for (const [other, b] of labels.slice(k + 1)) {
          const across = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
          const down = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
          if (across > 1 && down > 3.5) faults.add(`collide: ${text} | ${other}`);
        }
      });
    }
  };
  for (const card of document.querySelectorAll(".adlib:not([data-workbench])")) {
    inspect(card);
    for (const input of card.querySelectorAll("input, select")) {
      const count = input.options?.length ?? Number(input.max) + 1;
      for (const value of [...Array(count).keys(), input.value]) {
        input.value = value;
        input.dispatchEvent(new Event("input"));
        inspect(card);
      }
    }
  }
  return [...faults];
}"""

SHAPES = """(card) => [...card.querySelectorAll(".panels :is(path, circle)")]
  .map((shape) => shape.outerHTML).join()"""

UNFOLD = """() => {
  for (const box of document.querySelectorAll(".toggle-hidden")) {
    box.classList.remove("toggle-hidden");
  }
}"""

WIDE_EQUATIONS = """() => [...document.querySelectorAll("div.math")]
  .filter((box) => box.querySelector("mjx-math").offsetWidth > box.clientWidth + 1)
  .map((box) => `${box.closest("section:has(> :is(h1, h2, h3))").id}: ${box.textContent}`)"""

CENTRE = "picture => picture.scrollIntoView({block: 'end', behavior: 'instant'})"

# For each zone of a map, the point of the screen inside it that is nearest its middle.
INSIDE_ZONES = """(card) => [...card.querySelectorAll("[data-place]")].map((zone) => {
  const box = zone.getBBox(), inside = [];
  for (let i = 0.5; i < 15; i++) for (let j = 0.5; j < 15; j++) {
    const point = new DOMPoint(box.x + (i * box.width) / 15, box.y + (j * box.height) / 15);
    if (zone.isPointInFill(point)) inside.push(point);
  }
  const spread = (p) => inside.reduce((sum, q) => sum + Math.hypot(p.x - q.x, p.y - q.y), 0);
  const [, middle] = inside.map((p) => [spread(p), p]).sort((a, b) => a[0] - b[0])[0];
  const { x, y } = middle.matrixTransform(zone.getScreenCTM());
  return [zone.dataset.place, x, y];
})"""

CHOSEN_AND_SAID = """(card) => [
  card.querySelector("select").selectedOptions[0].text, card.querySelector(".readout").innerText,
]"""

# The theme lets the Tab key reach each box that scrolls, but only a while after a change of size.
TAB_STOPS_SET = """() => [
  ...document.querySelectorAll(":is(pre, .pst-scrollable-table-container)[tabindex='-1']"),
].every((box) => box.scrollWidth <= box.clientWidth)"""
