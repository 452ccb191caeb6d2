import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { ROOT, launch } from "./browser.js";

/** @typedef {import("playwright-core").Page} Page */

const browser = await launch();
after(() => browser.close());

/** @param {string} name */
function program(name) {
  return readFileSync(join(ROOT, "tests/viewing/programs", `${name}.imp`), "utf8");
}

/**
 * A test that also fails on any script error or request.
 * @param {string} title @param {Parameters<typeof browser.explain>} what @param {(page: Page) => Promise<void>} body
 */
function onPage(title, what, body) {
  test(title, async () => {
    const { page, faults } = await browser.explain(...what);
    await body(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

/** @param {Page} page @param {string} selector */
function texts(page, selector) {
  return page.locator(selector).allTextContents();
}

/** @param {Page} page @param {string[]} keys */
async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** @param {Page} page @param {number} number */
async function goToStep(page, number) {
  await page.fill("#number", String(number));
  await press(page, "Enter");
}

onPage("a statement shows Γ before and after, with bars", [program("halves")], async (page) => {
  await page.click('[data-line="8"]');
  assert.deepEqual(await texts(page, "#source mark"), ["alias(x = y) => (x: {v: int | v > 0} ref 1/2, y: {v: int | v > 0} ref 1/2)"]);
  const changed = await texts(page, "tr.changed code");
  assert.deepEqual(changed.slice(0, 3), ["x", "{v: int | v = n + 1} ref 1", "{v: int | v = *x₁} ref 1/2"]);
  assert.equal((await texts(page, "tbody tr:not(.changed) th"))[0], "n");
  const filled = await page.$$eval("tr.changed .bar", (bars) => bars.map((bar) => bar.children[0].clientWidth / bar.clientWidth));
  assert.deepEqual(filled, [1, 0.5, 0, 0.5]);
  await page.click('[data-line="10"]');
  assert.deepEqual(await texts(page, "#judgment li code"), ["Γ ⊨ *x₁ + seen >= 2"]);
});

onPage("a click picks one of the statements on a line", ["let p = mkref 0 in /* 𝒳𝒳 */ p := 1; assert(*p = 1); p := 2"], async (page) => {
  await page.click(".keyword >> text=assert");
  assert.deepEqual(await texts(page, "#source mark"), ["assert(*p = 1)"]);
});

onPage("the keyboard reaches the source, the tree and the run", [program("halves")], async (page) => {
  await press(page, "Tab", "Tab", "Tab", "ArrowDown", "ArrowDown");
  assert.deepEqual(await texts(page, "#chosen"), ["T-Let let y = x"]);
  await press(page, "Tab", "Tab", "Home");
  const rows = await page.locator(".node").count();
  await press(page, "ArrowLeft");
  assert.equal(await page.getAttribute("#step-0", "aria-expanded"), "false");
  assert.equal(await page.locator(".node").count(), rows - 3);
  await press(page, "ArrowRight", "ArrowRight");
  assert.deepEqual(await texts(page, '.node[aria-selected="true"] .rule'), ["T-Deref"]);
  await press(page, "Tab", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");
  assert.equal(await page.inputValue("#number"), "2");
  await press(page, "End");
  assert.match(await page.innerText("#moment"), /^halted/);
});

onPage("the run goes both ways, with ownership on the edges", [program("halves"), { flags: ["--input=4"] }], async (page) => {
  await goToStep(page, 9);
  assert.deepEqual(await texts(page, ".frame .title"), ["peek, line 2", "the main body, line 9"]);
  assert.deepEqual((await texts(page, ".edge text")).sort(), ["0", "1/2", "1/2"]);
  assert.deepEqual(await texts(page, ".object .value"), ["5"]);
  assert.deepEqual(await texts(page, "#source mark"), ["*p"]);
  for (let count = 0; count < 3; count++) await page.click("#back");
  assert.deepEqual(await texts(page, ".object .value"), ["0"]);
  await goToStep(page, 8);
  await page.click("#over");
  assert.deepEqual(await texts(page, "#moment .rule"), ["R-Var"]);
});

onPage("every step and every moment can be shown, and no boxes overlap", [program("data")], async (page) => {
  await page.focus("#tree");
  await press(page, "Home");
  for (let before = "", now; (now = await page.getAttribute("#tree", "aria-activedescendant")) !== before; before = now ?? "") {
    assert.equal(await page.locator(".schema").count(), 1);
    await press(page, "ArrowDown");
  }
  await page.focus("#run");
  for (let left = Number(await page.getAttribute("#slider", "max")); left > 0; left--) {
    await press(page, "ArrowRight");
    assert.doesNotMatch(await page.innerHTML("#run svg"), /NaN|undefined/);
    const boxes = await page.$$eval("svg .box", (all) => all.map((box) => box.getBoundingClientRect()));
    const meets = boxes.flatMap((a) => boxes.filter((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom));
    assert.equal(meets.length, boxes.length);
  }
});

onPage("an ill-typed program opens at the failed premise", ["// far down\n".repeat(500) + program("rejected")], async (page) => {
  assert.deepEqual(await texts(page, "#source mark.failed"), ["(p: {v: int | v > 0} ref 1)"]);
  assert.deepEqual(await texts(page, '.node[aria-selected="true"] .rule'), ["✗ T-Sub"]);
  assert.match(await page.innerText("#judgment"), /Failed premise[^]*not reached by the `then` branch/);
  const [mark, pane] = [await page.locator("mark").boundingBox(), await page.locator("#source").boundingBox()];
  assert.ok(mark && pane && pane.y <= mark.y && mark.y < pane.y + pane.height);
});

onPage("a plain program shows what was inferred", [program("plain")], async (page) => {
  assert.equal(await page.innerText("#outcome"), "verified");
  assert.match(await page.innerText("#source-pane"), /inferred annotations[^]*bump\(p: /);
  await page.click(".keyword >> text=assert");
  assert.deepEqual(await texts(page, "#chosen .rule"), ["T-Assert"]);
});

onPage("an unsafe program opens where its run fails", ["f(n) { assert(n != 1234) } f(_)"], async (page) => {
  assert.deepEqual(await texts(page, "#outcome, #inputs, #moment .badge"), ["unsafe", "--input=1234", "assert-fail"]);
  assert.deepEqual(await texts(page, "#source mark.failed"), ["assert(n != 1234)"]);
  assert.equal(await page.isVisible("#tree-pane"), false);
});

onPage("an untypable program says why", ["set(p, q) { p := 1; q := 2 }\nlet x: int ref 1 = mkref 0 in set(x, x)"], async (page) => {
  assert.equal(await page.innerText("#outcome"), "untypable");
  assert.match(await page.innerText("#judgment"), /ownership/);
  assert.equal(await page.locator("mark.failed").count(), 1);
});

onPage("the run can take a whole column", [program("data")], async (page) => {
  await page.click("#enlarge");
  assert.ok(((await page.locator("#run-pane").boundingBox())?.height ?? 0) > 700 && (await page.isVisible("#judgment")));
});

const MARKUP = "// </script><b>bold</b> &amp; <!--\nlet x = 1 /* <i> */ + 2 in assert(x<4)";
onPage("source text stays text", [MARKUP, { name: "<u>&.imp" }], async (page) => {
  await page.click('[data-line="2"]', { position: { x: 60, y: 10 } });
  assert.equal((await texts(page, ".line")).join("\n"), MARKUP);
  assert.equal(await page.innerText("h1"), "<u>&.imp");
  assert.equal(await page.locator("b, i, u").count(), 0);
});

onPage("it follows the system's colours, and the button overrides them", [program("halves"), { dark: true }], async (page) => {
  const brightness = () => page.$eval("body", (body) => Number(getComputedStyle(body).backgroundColor.match(/\d+/)?.[0]));
  assert.ok((await brightness()) < 50);
  await page.click("#theme");
  assert.ok((await brightness()) > 200);
});

onPage("a narrow window does not scroll sideways", [program("data"), { width: 400 }], async (page) => {
  assert.equal(await page.$eval("html", (root) => root.scrollWidth), 400);
});

const LONG_RUN = "down(n: int, p: int ref 1) { if n = 0 then 0 else down(n - 1, mkref n) } down(100000, mkref 0)";
onPage("a long run shows its ends, and says what it leaves out", [LONG_RUN], async (page) => {
  await goToStep(page, 2500);
  assert.match(await page.innerText("#run"), /Not drawn: \d+ outer frames and \d+ other objects/);
  await page.click("#forward");
  assert.match(await page.innerText("#moment"), /^[\d,]{7,} steps left out/);
  await page.click("#last");
  assert.match(await page.innerText("#moment"), /^halted with 0/);
});

const LONG_PROGRAM = Array.from({ length: 3000 }, (_, index) => `let x${index} = mkref ${index} in\n`).join("") + "assert(*x7 = 7)";
onPage("a long program keeps few rows in the document", [LONG_PROGRAM], async (page) => {
  await page.focus("#source");
  await press(page, "End");
  assert.deepEqual(await texts(page, "#chosen"), ["T-Assert assert(*x7 = 7)"]);
  assert.ok((await page.locator(".node").count()) < 60 && (await page.locator("tr").count()) < 100);
});
