import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import type { TestContext } from "vitest";
import { need } from "./tools.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
const KEEP_OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((file) => existsSync(file));
}

/**
 * A page in a real headless Chromium, which is closed when the test ends. `problems` collects the page's uncaught
 * and logged errors, and `requests` every address that it asks for.
 */
export async function openBrowser(context: TestContext, flags: string[] = ["--disable-gpu"]) {
  const executablePath = need(context, "Chromium on PATH", findChromium());
  const browser = await chromium.launch({ executablePath, args: [...KEEP_OFFLINE, ...flags] });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  const problems: string[] = [];
  const requests: string[] = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("request", (request) => requests.push(request.url()));
  return { browser, page, problems, requests };
}
