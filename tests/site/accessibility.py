"""axe's accessibility audit of a page's article, with no time spent on repeats."""

from axe_playwright_python.base import AXE_SCRIPT

# axe places every element of the page on a grid, and most are strokes of formulas and pictures,
# which it does not judge. These leave their boxes, so run them after any test of what is inside.
HOLLOW_FORMULAS = """() => {
  const formulas = [...document.querySelectorAll("mjx-container:not(:empty)")];
  const sizes = formulas.map((formula) => formula.getBoundingClientRect());
  formulas.forEach((formula, k) => {
    formula.replaceChildren();
    if (formula.hasAttribute("display")) formula.style.height = `${sizes[k].height}px`;
    else formula.style.cssText += `display: inline-block; width: ${sizes[k].width}px`;
  });
}"""

HOLLOW_PICTURES = """() => {
  for (const mark of document.querySelectorAll("svg[role=img] :not(text, :has(text))")) {
    if (!mark.closest("text")) mark.remove();
  }
}"""

# Most other elements are the coloured words of code. Those with the same class, inside boxes of
# the same classes, look alike. So the first, middle and last keep their element, and the rest
# become plain text.
THIN_OUT_CODE = """() => {
  const kinds = new Map();
  for (const code of document.querySelectorAll("article.bd-article pre")) {
    let place = code.checkVisibility();
    for (let box = code; box; box = box.parentElement) {
      place += ` ${box.tagName}.${box.className}.${box.style.cssText}`;
    }
    for (const token of code.querySelectorAll(":scope > span[class]")) {
      if (token.attributes.length > 1 || token.children.length > 0) continue;
      const kind = [token.className, /\\w\\w/.test(token.textContent), place].join();
      if (!kinds.has(kind)) kinds.set(kind, []);
      kinds.get(kind).push(token);
    }
  }
  for (const all of kinds.values()) {
    const kept = [all[0], all[all.length >> 1], all.at(-1)];
    for (const token of all) if (!kept.includes(token)) token.replaceWith(token.textContent);
  }
  for (const code of document.querySelectorAll("article.bd-article pre")) code.normalize();
}"""

# Contrast is slow to judge. Text of one colour, size and weight on the same layers of
# background has one contrast, so the first, middle and last of each kind stand for the rest.
AUDIT = """async () => {
  const article = document.querySelector("article.bd-article");
  const layers = new Map([[null, ""]]);
  const behind = (node) => {
    if (!layers.has(node)) {
      const { backgroundColor, backgroundImage, opacity, position } = getComputedStyle(node);
      const own = `${backgroundColor} ${backgroundImage} ${opacity} ${position};`;
      const plain = own === "rgba(0, 0, 0, 0) none 1 static;";
      layers.set(node, behind(node.parentElement) + (plain ? "" : own));
    }
    return layers.get(node);
  };
  const kinds = new Map();
  for (const node of article.querySelectorAll("*")) {
    const own = [...node.childNodes].filter((child) => child.nodeType === Node.TEXT_NODE);
    const text = own.map((child) => child.data).join("").trim();
    if (!text || !node.checkVisibility()) continue;
    const { color, fontSize, fontWeight, textShadow } = getComputedStyle(node);
    const word = /\\w\\w/.test(text);  // axe passes over punctuation and single letters
    const kind = [color, fontSize, fontWeight, textShadow, word, behind(node)].join();
    if (!kinds.has(kind)) kinds.set(kind, []);
    kinds.get(kind).push(node);
  }
  const chosen = new Set(
    [...kinds.values()].flatMap((all) => [all[0], all[all.length >> 1], all.at(-1)]),
  );
  window.judged = (node) => chosen.has(node);
  if (!window.configured) {
    const usual = axe._audit.rules.find((rule) => rule.id === "color-contrast").matches;
    const matches = (node, ...rest) => window.judged(node) && usual(node, ...rest);
    axe.configure({ rules: [{ id: "color-contrast", matches }] });
    window.configured = true;
  }

  const grave = (rule) => ["serious", "critical"].includes(rule.impact);
  const lesser = axe._audit.rules.filter((rule) => rule.impact && !grave(rule));
  const rules = Object.fromEntries(lesser.map((rule) => [rule.id, { enabled: false }]));
  const options = { preload: false, resultTypes: ["violations"], rules };
  const context = { include: [article], exclude: ["mjx-container"] };
  const { violations } = await axe.run(context, options);
  return violations
    .filter(grave)
    .flatMap((rule) => rule.nodes.slice(0, 3).map((node) => [rule.id, node.html.slice(0, 120)]));
}"""


def simplify_text(page):
    """Drop the insides of formulas and code. All that follows on the page is then faster."""
    page.evaluate(HOLLOW_FORMULAS)
    page.evaluate(THIN_OUT_CODE)


def serious_findings(page):
    if not page.evaluate("'axe' in window"):
        page.add_script_tag(content=AXE_SCRIPT)
    simplify_text(page)
    page.evaluate(HOLLOW_PICTURES)
    return page.evaluate(AUDIT)
