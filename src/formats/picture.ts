/** Pictures as brightness. The format is told by a file's first bytes, and only its decoder is loaded. */
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../base/errors.js";
import { readInputFile, reading } from "./input-file.js";
import type { Picture } from "./pixels.js";

export type { Picture };

const OTHER_FORMATS: Readonly<Record<string, RegExp>> = {
  JPEG: /^\xff\xd8\xff/,
  GIF: /^GIF8/,
  TIFF: /^(II[*+]|MM.[*+])/s,
  WebP: /^RIFF....WEBP/s,
  "HEIC or AVIF": /^....ftyp/s,
};

export async function readPicture(file: string): Promise<Picture> {
  const bytes = readInputFile(file);
  const start = bytes.toString("latin1", 0, 12);
  if (start.startsWith("BM")) return (await import("./bmp.js")).decodeBmp(bytes, file);
  if (start.startsWith("\x89PNG")) return (await import("./png.js")).decodePng(bytes, file);
  if (bytes.length === 0) throw new UsageError(`${file} is empty, but should be a BMP or PNG picture.`);
  const format = Object.keys(OTHER_FORMATS).find((name) => OTHER_FORMATS[name].test(start));
  const what = format ? `a ${format} picture` : "not a BMP or PNG picture";
  throw new UsageError(`${file} is ${what}. Save it as PNG or as a 24-bit BMP.`);
}

/** Replaces each folder by the pictures in it, in natural order. Other paths stay as they are. */
export function expandPictureFolders(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    if (!isFolder(path)) return [path];
    const names = reading(path, () => readdirSync(path)).filter((name) => /^[^.].*\.(bmp|png)$/is.test(name));
    const files = inNaturalOrder(names)
      .map((name) => join(path, name))
      .filter((file) => !isFolder(file));
    if (files.length === 0) throw new UsageError(`The folder ${path} has no .bmp or .png pictures.`);
    return files;
  });
}

function isFolder(path: string): boolean {
  return reading(path, () => statSync(path)).isDirectory();
}

/** frame2 before frame10, whatever the case. `Intl.Collator` is slow to start, and its order depends on the locale. */
function inNaturalOrder(names: readonly string[]): string[] {
  const padded = (name: string): string => name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(32, "0"));
  return names
    .map((name) => ({ name, key: `${padded(name.slice(0, -".png".length))}\0${name}` }))
    .sort((one, other) => (one.key < other.key ? -1 : 1))
    .map(({ name }) => name);
}
