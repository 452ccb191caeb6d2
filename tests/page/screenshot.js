// Takes the picture in the manual.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, launch } from "./browser.js";

const browser = await launch();
const program = readFileSync(join(ROOT, "tests/viewing/programs/halves.imp"), "utf8");
const { page } = await browser.explain(program, { name: "halves.imp", flags: ["--input=4"], width: 1200, height: 660 });
await page.fill("#number", "8");
await page.keyboard.press("Enter");
await page.click('[data-line="8"]');
await page.mouse.move(0, 0);
await page.screenshot({ path: join(ROOT, "docs/explain.png") });
await browser.close();
