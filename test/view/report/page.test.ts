import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packChart } from "../../../src/view/report/pack-chart.js";
import { type Section, writePage } from "../../../src/view/report/page.js";
import { openBrowser } from "../../support/browser.js";
import { scratch } from "../../support/folders.js";

const chart = (words: string, y: number[], logY = false): Section => ({
  kind: "figure",
  figure: {
    kind: "lines",
    ...{ name: "chart", title: words, xLabel: words, yLabel: words, logY },
    lines: [{ label: words, x: [...y.keys()], y }],
  },
});

test("in Chromium, text stays text, tables sort, and charts take any values", async (context) => {
  const { page, problems } = await openBrowser(context);
  const words = `</script></title><!--<b class="made">"'&amp;`;
  const folder = scratch({ "notes.png": "private notes" });
  const extremes = [[1e300, -1e300], [1e-300, 3e-300], [5, 5], [Number.NaN, Infinity], [7], [], [1, 1 + 2e-16]];
  const sections: Section[] = [
    { kind: "notice", text: words },
    { kind: "parameters", heading: words, values: { [words]: { inner: [words, 2] } } },
    { kind: "table", heading: words, columns: [words], rows: [[10], [null], [-2.5], [words], [1e-7]] },
    { kind: "picture", description: words, file: join(folder, "notes.png") },
    ...extremes.flatMap((y) => [chart(words, y), chart(words, y, true)]),
  ];
  await page.goto(pathToFileURL(await writePage(folder, { title: words, summary: words, sections })).href);

  expect(await page.title()).toBe(words);
  expect(await page.locator(".made, img").count()).toBe(0);
  expect(await page.locator("dt, dd").allTextContents()).toEqual([`${words}.inner`, `${words}, 2`]);
  expect(await page.locator("canvas").count()).toBe(2 * extremes.length);
  expect(await page.locator(".u-label").first().textContent()).toBe(words);

  for (const order of [
    ["-2.5", "1e-7", "10"],
    ["10", "1e-7", "-2.5"],
  ]) {
    await page.getByRole("button").click();
    expect((await page.locator(".scrolls td").allTextContents()).slice(0, 3)).toEqual(order);
  }
  for (const [index, value] of [[0, "1×10³⁰⁰"] as const, [2, "1×10⁻³⁰⁰"] as const, [3, "1×10⁻³⁰⁰"] as const]) {
    const holder = page.locator(".chart").nth(index);
    await holder.locator(".u-over").hover({ position: { x: 20, y: 50 } });
    await expect.poll(() => holder.locator(".u-value").allTextContents(), { timeout: 5000 }).toEqual(["0", value]);
  }
  expect(problems).toEqual([]);
});

test("a million points go into a page whole, and more are thinned to their peaks", () => {
  const x = new Float64Array(1e6).map((_, i) => (i + 1) * 0.1);
  const line = { label: "a", x, y: x.map((_, i) => (i === 654_321 ? 9 : Math.sin(i))) };
  const figure = { kind: "lines", name: "", title: "", xLabel: "", yLabel: "" } as const;
  expect(packChart({ ...figure, lines: [line] })).toMatchObject({ thinned: false, lines: [{ x: { count: 1e6 } }] });

  const packed = packChart({ ...figure, lines: [line, line, line] });
  expect(packed.thinned).toBe(true);
  expect(JSON.stringify(packed).length).toBeLessThan(8e6);
  const [times, values] = [packed.lines[2].x, packed.lines[2].y].map(
    (text) => new Float64Array(new Uint8Array(Buffer.from(String(text), "base64")).buffer),
  );
  expect(times[values.indexOf(9)]).toBe(x[654_321]);
});
