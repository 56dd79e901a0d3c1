import { expect, test } from "vitest";
import { readMatrix } from "../../src/formats/matrix.js";
import { writeNpy } from "../../src/formats/npy-writer.js";
import { readSeries } from "../../src/formats/series.js";
import { fileWith, refusal } from "./files.js";

function npyWith(shape: number[], values: number[]) {
  const file = fileWith("", "array.dat");
  writeNpy(file, shape, [Float64Array.from(values)]);
  return file;
}

test.for([
  ["1.5\n-2\n0.25\n"],
  ["1,5\n-2\n0,25"],
  ["Membrane voltage\n\n1,5\n\n-2,0\n0,25"],
  ["Channel 1\n1.5\n-2\n0.25"],
  ["Trial 3, left side\nvoltage\n1.5\n-2\n0.25"],
  ["Energy-value,\n1.500000,\n-2.000000,\n0.250000,"],
  ["tick,time_ms,x1_y2\n0,0,1.5\n1,1,-2\n2,2,0.25\n"],
  ["Time;v\n00:01;1,5\n00:02;-2\n00:03;0,25"],
  [",0\n0,1.5\n1,-2.0\n2,0.25"],
  [Buffer.from("µV\n1.5\n-2\n0.25", "latin1")],
  ["a,b,note\n9,1.5,start\n,-2,\n9,0.25,end", "b"],
  ["T\n1.5\n-2\n0.25", "T"],
  ["9 1.5\n9 -2\n9 0.25", "2"],
  ["# time,1\n1.5,9\n-2,9\n0.25,9", "1"],
] as const)("series %# is read", async ([text, column]) => {
  expect([...(await readSeries(fileWith(text), column))]).toEqual([1.5, -2, 0.25]);
});

test("a series may start at a bare 0", async () => {
  expect([...(await readSeries(fileWith("0\n0.0998\n0.1987")))]).toEqual([0, 0.0998, 0.1987]);
  expect([...(await readSeries(fileWith("0\n0.0998334166468282")))]).toEqual([0, 0.0998334166468282]);
});

test.for(["1.5x", "1..5", "O.5", "1.5 mV", "about 0.5", "NaN", "-inf", "#DIV/0!", "--"])(
  "a first line %j is not dropped as a header",
  async (first) => {
    expect(await refusal(readSeries, fileWith(`${first}\n2.5\n3.5\n4.5`))).toContain(`line 1: "${first}"`);
  },
);

test.for([
  ["1,5\n2,25", undefined, /line 1: .*"sep=;"/],
  ["1,234\n999", undefined, /line 1: "1,234" may be 1.234 or 1234/],
  ["Counts\n0,5\n1,7\n2,3", undefined, /line 2: .*one number or two/],
  ["0,5\n1,7\n2\n3,4", undefined, /line 1: .*one number or two/],
  ["0,5\n1,05\nabc", undefined, /line 3/],
  ["0\n0.0\n0.5", undefined, /line 1: .*pandas/],
  ["0\n0.34558419206478602\n-1.3031572316043609e-05", undefined, /line 1: .*pandas/],
  ["time\n0\n1\n2", undefined, /only times.*"time".*--inputcolumns/],
  ['v\n1\n""\n2', undefined, /line 3: column "v" is empty/],
  ["t,v\n0,1\n1,\n2,3", undefined, /line 3: column "v" is empty/],
  ["t,a,b\n0,1,2", undefined, /3 columns, "t", "a" and "b". Choose one with --inputcolumns/],
  ["t,voltage\n0,1", "voltag", /no column "voltag".*Did you mean voltage/],
  ["0.5,1", "0", /no column "0".*numbered 1 to 2/],
  ["a,a\n0,1", "a", /2 columns named "a"/],
  ["voltage\n", undefined, /holds no numbers/],
] as const)("%j with column %s is refused", async ([text, column, reason]) => {
  expect(await refusal((file) => readSeries(file, column), fileWith(text))).toMatch(reason);
});

test("NPY is told by its content, and a series runs down its first axis", async () => {
  expect([...(await readSeries(npyWith([3], [1, 2, 3])))]).toEqual([1, 2, 3]);
  expect([...(await readSeries(npyWith([3, 1], [1, 2, 3])))]).toEqual([1, 2, 3]);
  expect([...(await readSeries(npyWith([2, 2], [1, 2, 3, 4]), "2"))]).toEqual([2, 4]);
  expect(await refusal(readSeries, npyWith([2, 2], [1, 2, 3, 4]))).toMatch(/--inputcolumns/);
});

test("a matrix is the same from NPY and from text, and a vector is one row", async () => {
  const values = Float64Array.of(1, 2, 3, 4, 5, 6);
  expect(await readMatrix(npyWith([2, 3], [...values]))).toEqual({ rows: 2, columns: 3, values });
  expect(await readMatrix(fileWith("1 2 3\n4 5 6"))).toEqual({ rows: 2, columns: 3, values });
  expect(await readMatrix(npyWith([6], [...values]))).toEqual({ rows: 1, columns: 6, values });
});

test("a matrix must be flat, finite and not empty", async () => {
  expect(await refusal(readMatrix, npyWith([2, 3], [1, 2, 3, 4, 5, Number.NaN]))).toMatch(/NaN at index \[1, 2\]/);
  expect(await refusal(readMatrix, npyWith([1, 1, 2], [1, 2]))).toMatch(/shape \(1, 1, 2\)/);
  expect(await refusal(readMatrix, npyWith([0, 2], []))).toMatch(/no numbers/);
  expect(await refusal(readMatrix, fileWith("a,b"))).toMatch(/no numbers/);
});
