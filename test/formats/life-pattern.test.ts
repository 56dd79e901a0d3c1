import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readLifePattern } from "../../src/formats/life-pattern.js";
import { formatRule, parseRule } from "../../src/formats/life-rule.js";
import { scratch } from "../support/folders.js";

const read = (content: string | Uint8Array, name = "p.rle") =>
  readLifePattern(join(scratch({ [name]: content }), name));

function draw({ width, height, runs }) {
  const rows = Array.from({ length: height }, () => Array(width).fill("."));
  for (let at = 0; at < runs.length; at += 3) rows[runs[at + 1]].fill("O", runs[at], runs[at] + runs[at + 2]);
  return rows.map((row) => row.join(""));
}

test.each([
  "x = 3, y = 3\nbo$2bo$3o!",
  "#N Glider\r\n#O x = 9\r\n\r\nx = 3, y = 3, rule = B3/S23\r\nbob$2b\r\no$3o!\r\nFound in 1969.\r\n",
  "\ufeff#CXRLE Pos=-1,-1\nx=3,y=3,rule=b3/s23\n b o $ 2 b o $\n#C between\n3\no$!",
  "x = 0, y = 0, rule = 23/3\n.A$2.A$3A!",
  Buffer.from("\ufeffx = 3, y = 3\nbo$2bo$3o!", "utf16le"),
  Buffer.from("#O Gu\xeda\nx = 3, y = 3\nbo$2bo$3o!", "latin1"),
  "!Name: Glider\r\n!\r\n.O\r\n..O \r\nOOO\r\n\r\n",
  ".*.\n..*\n***",
])("%j is a glider", (content) => {
  expect(draw(read(content))).toEqual([".O.", "..O", "OOO"]);
});

test("any pattern reads back from both formats", () => {
  const rows = fc.array(fc.stringMatching(/^[.O]{0,30}$/), { maxLength: 12 }).map((middle) => ["O", ...middle, "O"]);
  fc.assert(
    fc.property(rows, (lines) => {
      const width = Math.max(...lines.map(({ length }) => length));
      const marks = lines.join("$").replaceAll(".", "b").replaceAll("O", "o");
      const body = marks.replace(/(.)\1+/g, (run, mark) => run.length + mark).replace(/.{7}/g, "$&\n");
      const expected = lines.map((line) => line.padEnd(width, "."));
      expect(draw(read(`x = ${width}, y = ${lines.length}\n${body}!`))).toEqual(expected);
      expect(draw(read(lines.join("\n"), "p.cells"))).toEqual(expected);
    }),
    { numRuns: 40 },
  );
});

test.each(["B36/S23", "b63/s32", "23/36", "S23/B36", "B36S23", " B36 / S23 "])("%j is HighLife", (text) => {
  expect(formatRule(parseRule(text, "rule"))).toBe("B36/S23");
});

test("a rule may name its grid, or stand in a comment", () => {
  expect(read("x = 1, y = 1, rule = B2/S:T96,64\no!").rule).toEqual({
    birth: 4,
    survival: 0,
    grid: { width: 96, height: 64, wrap: true },
  });
  expect(parseRule("Life:P30", "rule").grid).toEqual({ width: 30, height: 30, wrap: false });
  expect(formatRule(read("#r 23/36\nx = 1, y = 1\no!").rule)).toBe("B36/S23");
});

test.each([
  ["#C only a comment", /holds no pattern/],
  ["#C\nbo$2bo$3o!", /line 2: expected a header/],
  ["x = 3, y = 3\nbo$2bo$", /may be cut short/],
  ["x = 2, y = 3\nbo$2bo$3o!", /line 1: the header says 2 x 3, but the cells take 3 x 3/],
  ["x = 3, y = 3\n99999999999999o!", /the cells take 99999999999999 x 1/],
  ["x = 3, y = 3\nbo$\n2bC!", /line 3: "C" has no meaning/],
  ["x = 1, y = 1, rule = B03/S23\no!", /line 1: the rule "B03\/S23" has B0/],
  ["x = 1, y = 1, rule = B2/S34H\no!", /is not supported/],
  ["x = 1, y = 1, rule = 345/2/4\no!", /is not supported/],
  ["x = 1, y = 1, rule = B3/S23:K20*,20\no!", /names a grid that is not supported/],
  ["x = 1, y = 1, rule = B3/S23:T0,20\no!", /names a grid that is not supported/],
  ["#Life 1.06\n0 -1\n", /save it as RLE/],
  [".O.\n.X.", /line 2: "X" is no cell/],
])("%j is refused", (content, message) => {
  expect(() => read(content)).toThrow(message);
});
