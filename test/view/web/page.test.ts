import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { openBrowser } from "../../support/browser.js";
import { readText, scratch } from "../../support/folders.js";
import { STANDING, startWeb, until } from "./support.js";

/** 0 everywhere, but 1 on a plateau over columns 30 to 37 and rows 2 to 9. */
const PLATEAU = `export default {
  node: { a: "uint8" }, operation: {}, handle() {}, input() {},
  totals: ["sparks"], range: [0, 1],
  value: (i) => Number(i % 40 >= 30 && i % 40 < 38 && i >= 2 * 40 && i < 10 * 40),
};`;

async function openPlateau(context: Parameters<typeof openBrowser>[0], more = "") {
  const cwd = scratch({ "m.mjs": PLATEAU });
  const [browser, run] = await Promise.all([
    openBrowser(context),
    startWeb(`automaton m.mjs -x 40 -y 30 ${STANDING} ${more}`, cwd),
  ]);
  const { page } = browser;
  await page.goto(run.url);
  const shows = (id: string, text: string | RegExp) =>
    until(async () => expect(await page.textContent(`#${id}`)).toMatch(text));
  await shows("moment", /^tick 1\b/);
  return { ...browser, run, cwd, shows };
}

async function download(page: Page, trigger: () => Promise<unknown>) {
  const [file] = await Promise.all([page.waitForEvent("download"), trigger()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

type Hue = (red: number, green: number, blue: number) => boolean;
/** The two ends of viridis, in any light. */
const yellow: Hue = (red, green, blue) => red > 150 && red > green && green > 4 * blue;
const purple: Hue = (red, green, blue) => red > 30 && blue > red && green < 4;

/** How many pixels of the canvas have a hue, and their mean place on the page. */
function patchOf(page: Page, hue: Hue) {
  const measure = (has: Hue) => {
    const canvas = document.querySelector("canvas") as HTMLCanvasElement;
    const { width, height } = canvas;
    const { data } = (canvas.getContext("2d") as CanvasRenderingContext2D).getImageData(0, 0, width, height);
    const sums = { count: 0, x: 0, y: 0 };
    for (let i = 0; i < width * height; i++) {
      if (!has(data[4 * i], data[4 * i + 1], data[4 * i + 2])) continue;
      sums.count++;
      sums.x += i % width;
      sums.y += Math.floor(i / width);
    }
    return { count: sums.count, x: sums.x / sums.count, y: canvas.getBoundingClientRect().top + sums.y / sums.count };
  };
  return page.evaluate<ReturnType<typeof measure>>(`(${measure})(${hue})`);
}

const ON_PLATEAU = /^\(3[0-7], [2-9]\) {2}1$/;

test("the page draws the sheet both ways, follows a node, steers the run, and asks nobody else", async (context) => {
  const { page, problems, requests, run, cwd, shows } = await openPlateau(context);
  const [high, low] = [await patchOf(page, yellow), await patchOf(page, purple)];
  // The colour bar has a few such pixels too.
  expect(high.count / (high.count + low.count)).toBeCloseTo(64 / 1200, 2);
  expect([high.x > low.x, high.y < low.y]).toEqual([true, true]);
  await page.mouse.move(high.x, high.y);
  await shows("hint", ON_PLATEAU);
  await shows("figures", "sparks 0");

  await page.click("text=Surface");
  await until(async () => expect((await patchOf(page, purple)).count).toBeLessThan(0.7 * low.count));
  const [top, floor] = [await patchOf(page, yellow), await patchOf(page, purple)];
  expect([top.x > floor.x, top.y < floor.y]).toEqual([true, true]);
  await page.mouse.move(600, 600);
  await page.mouse.down();
  await page.mouse.move(600 - Math.PI / 0.006, 600);
  await page.mouse.up();
  const turned = await until(async () => {
    const patch = await patchOf(page, yellow);
    expect(patch.x).toBeLessThan(floor.x);
    return patch;
  });
  await page.mouse.wheel(0, -60);
  await until(async () => expect((await patchOf(page, yellow)).count).toBeGreaterThan(1.2 * turned.count));
  const zoomed = await patchOf(page, yellow);
  await page.mouse.click(zoomed.x, zoomed.y);
  await until(async () => expect([...((await run.update()).content?.traces[0].values ?? [])]).toEqual([1]));
  await page.click("text=Clear series");
  await until(async () => expect((await run.update()).content?.traces).toEqual([]));

  await page.click("text=Pause");
  await shows("phase", "paused");
  await page.click("text=Step");
  for (const key of [".", "+"]) await page.keyboard.press(key);
  await shows("moment", "tick 3");
  await shows("pace", "60 s/tick");
  expect(problems).toEqual([]);
  await page.click("text=Quit");
  await shows("phase", "stopped");
  expect((await run.ended).status).toBe(0);
  expect(JSON.parse(readText(cwd, "out", "run.json"))).toMatchObject({ status: "stopped", tick: 3 });
  expect(requests.filter((address) => !address.startsWith(run.url))).toEqual([]);
});

test("the run's end saves a video in progress, and leaves a last frame to recolour, zoom and save", async (context) => {
  const { page, run, shows } = await openPlateau(context, "--ticks 3");
  await page.keyboard.press("v");
  await page.waitForSelector("text=Save video");
  await page.keyboard.press(".");
  await shows("moment", "tick 2");
  const video = await download(page, () => page.keyboard.press("."));
  await shows("phase", "finished");
  expect((await run.ended).status).toBe(0);
  expect(await page.isDisabled("text=Step")).toBe(true);

  await page.keyboard.press("y");
  await page.keyboard.type("-1\n");
  await page.waitForSelector("#most[aria-invalid=true]");
  await page.fill("#most", "2");
  await page.keyboard.press("Enter");
  await page.selectOption("#map", "grey");
  const middleGrey: Hue = (red, green, blue) => red === 128 && green === 128 && blue === 128;
  await until(async () => expect((await patchOf(page, middleGrey)).count).toBeGreaterThan(10_000));
  const before = await patchOf(page, middleGrey);
  await page.mouse.move(before.x, before.y);
  await page.mouse.wheel(0, -300);
  await until(async () => expect((await patchOf(page, middleGrey)).count).toBeGreaterThan(3 * before.count));

  const picture = await download(page, () => page.click("text=Save PNG"));
  const { width, height, data } = PNG.sync.read(picture.bytes);
  expect([picture.name, width]).toEqual(["automaton-3.png", 1200]);
  expect(data.reduce((count, channel) => count + Number(channel === 128), 0)).toBeGreaterThan(9 * before.count);

  await page.goto(`data:text/html,<video src="data:video/webm;base64,${video.bytes.toString("base64")}"></video>`);
  await page.waitForFunction(() => document.querySelector("video")?.readyState);
  const [videoWidth, videoHeight] = await page.$eval("video", (player) => [player.videoWidth, player.videoHeight]);
  expect([video.name, videoWidth]).toEqual(["automaton-1.webm", width]);
  expect(Math.abs(videoHeight - height)).toBeLessThanOrEqual(1);
});
