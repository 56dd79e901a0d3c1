/** Turns a drawing into pixels. The font comes with the package, so every machine gives the same picture. */
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { messageOf } from "../../base/errors.js";
import { readDependencyFile } from "./dependency-file.js";
import { type Drawing, element } from "./svg.js";

/** Gives a PNG file's bytes, or RGBA row by row. The paper is white. */
export type Rasterise = (drawing: Drawing, form: "png" | "rgba") => Uint8Array;

let loaded: Promise<Rasterise> | undefined;

export function loadRasteriser(): Promise<Rasterise> {
  loaded ??= load();
  return loaded;
}

async function load(): Promise<Rasterise> {
  await initWasm(new Uint8Array(readDependencyFile("@resvg/resvg-wasm/index_bg.wasm"))).catch((error) => {
    // A program that uses this library may use resvg too, which can be started only once.
    if (!/already initialized/i.test(messageOf(error))) throw error;
  });
  const font = readDependencyFile("@fontsource/dejavu-sans/files/dejavu-sans-latin-400-normal.woff2");
  return (drawing, form) => rasterise(drawing, form, font);
}

function rasterise({ width, height, elements }: Drawing, form: "png" | "rgba", font: Uint8Array): Uint8Array {
  const svg = element("svg", { xmlns: "http://www.w3.org/2000/svg", width, height }, elements.join(""));
  const renderer = new Resvg(svg, { background: "white", font: { fontBuffers: [font] } });
  const image = renderer.render();
  try {
    return form === "png" ? image.asPng() : image.pixels;
  } finally {
    image.free();
    renderer.free();
  }
}
