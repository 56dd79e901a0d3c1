import { expect, test } from "vitest";
import { formatCsv } from "../../src/formats/csv-writer.js";
import { scratch } from "../support/folders.js";
import { askPython, needPython } from "../support/tools.js";

test("numbers keep every bit, and each row ends with a line feed", async () => {
  expect(await formatCsv([[0.1 + 0.2, -0, -1e-300, undefined], [1]])).toBe("0.30000000000000004,-0,-1e-300,\n1\n");
  expect(await formatCsv([])).toBe("");
});

test("text that a spreadsheet would run stays text", async () => {
  expect(await formatCsv([["=1+1", "+a", "-a", "@a", "a=b", -1]])).toBe("'=1+1,'+a,'-a,'@a,a=b,-1\n");
});

test("Python's csv module reads awkward text back, and loses no row", async (context) => {
  const rows = [["a,b", 'say "x"', "two\nlines", "é"], [""], ["last"]];
  const folder = scratch({ "t.csv": await formatCsv(rows) });
  const code = 'import csv, json; print(json.dumps(list(csv.reader(open("t.csv", newline="", encoding="utf8")))))';
  expect(askPython(needPython(context, "csv"), code, folder)).toEqual(rows);
});
