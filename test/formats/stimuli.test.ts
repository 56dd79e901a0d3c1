import { join } from "node:path";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { writeNpy } from "../../src/formats/npy-writer.js";
import { readStimuli } from "../../src/formats/stimuli.js";
import { scratch } from "../support/folders.js";

function png(width: number, greys: number[]) {
  const picture = new PNG({ width, height: greys.length / width });
  picture.data.set(greys.flatMap((grey) => [grey, grey, grey, 255]));
  return PNG.sync.write(picture);
}

test("tables, stacks of pictures and folders of pictures become rows, in the order given", async () => {
  const folder = scratch({
    "a.csv": "1,2,3,4\n",
    "shots/10.png": png(2, [0, 0, 0, 255]),
    "shots/9.png": png(2, [255, 51, 0, 0]),
  });
  writeNpy(join(folder, "b.npy"), [1, 2, 2], [Float64Array.of(5, 6, 7, 8)]);
  const { rows, columns, values, files } = await readStimuli(
    ["b.npy", "shots", "a.csv"].map((name) => join(folder, name)),
  );
  expect([rows, columns, files.length]).toEqual([4, 4, 4]);
  expect([...values]).toEqual([5, 6, 7, 8, 1, 0.2, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4]);
});

test("stimuli that would be misread are refused", async () => {
  const folder = scratch({
    "wide.png": png(2, [0, 0]),
    "tall.png": png(1, [0, 0]),
    "three.csv": "1,2,3\n",
    "mnist.csv": "label,p0\n7,0\n",
  });
  writeNpy(join(folder, "hole.npy"), [2, 1, 1], [Float64Array.of(1, Number.NaN)]);
  const read = (...names: string[]) => readStimuli(names.map((name) => join(folder, name)));
  await expect(read("wide.png", "tall.png")).rejects.toThrow("1 x 2 pixels");
  await expect(read("wide.png", "three.csv")).rejects.toThrow("3 values");
  await expect(read("mnist.csv")).rejects.toThrow('column "label"');
  await expect(read("hole.npy")).rejects.toThrow("NaN in picture 1");
});
