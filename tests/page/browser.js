// Finds the binary and the browser, and opens the pages that one writes in the other.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../..");
const BROWSERS = ["chromium", "chromium-browser", "google-chrome"];
const QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

function findBrowser() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => BROWSERS.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error("no Chromium is on PATH: install it, or set CHROMIUM to its path");
  return found;
}

function findBinary() {
  if (process.env.CONSORT) return resolve(ROOT, process.env.CONSORT);
  if (spawnSync("cargo", ["build", "--quiet"], { cwd: ROOT, stdio: "inherit" }).status !== 0) throw new Error("`cargo build` failed");
  return resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/consort");
}

export async function launch() {
  const binary = findBinary();
  const browser = await chromium.launch({ executablePath: findBrowser(), args: QUIET });
  const folder = mkdtempSync(join(tmpdir(), "consort-page-"));
  return {
    /**
     * `faults` collects script errors, and requests for anything but the page.
     * @param {string} program
     * @param {{ name?: string, flags?: string[], dark?: boolean, width?: number, height?: number }} options
     */
    async explain(program, { name = "program.imp", flags = [], dark = false, width = 1280, height = 800 } = {}) {
      writeFileSync(join(folder, name), program);
      const { status, stderr } = spawnSync(binary, ["explain", name, "-o", "page.html", ...flags], { cwd: folder, encoding: "utf8" });
      if (status === null || ![0, 1, 3].includes(status)) throw new Error(`explain ended with ${status}: ${stderr}`);
      const url = pathToFileURL(join(folder, "page.html")).href;
      const page = await browser.newPage({ offline: true, viewport: { width, height }, colorScheme: dark ? "dark" : "light" });
      /** @type {string[]} */
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (message) => faults.push(message.text()));
      page.on("request", (request) => request.url() === url || faults.push(request.url()));
      await page.goto(url);
      return { page, faults };
    },
    async close() {
      await browser.close();
      rmSync(folder, { recursive: true });
    },
  };
}
