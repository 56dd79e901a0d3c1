/** PNG pictures of every colour type and depth. Samples of 16 bits are rounded to 8. */
import { PNG } from "pngjs";
import { UsageError } from "../base/errors.js";
import { checkPictureSize, type Picture, sumChannels } from "./pixels.js";

const SIGNATURE_BYTES = 8;
/** A chunk's length, name and checksum. */
const FRAME_BYTES = 12;

/** pngjs is given no others. It would blacken the colour that tRNS makes transparent, but alpha must not count. */
const NEEDED_CHUNKS = ["IHDR", "PLTE", "IDAT", "IEND"];

export function decodePng(bytes: Buffer, file: string): Picture {
  const damaged = (cause?: unknown): never => {
    throw new UsageError(`${file} is a damaged or incomplete PNG. Save or copy it again.`, { cause });
  };
  const chunks = chunksOf(bytes) ?? damaged();
  const [header] = chunks;
  if (header.name !== "IHDR" || header.bytes.length !== FRAME_BYTES + 13) damaged();
  checkPictureSize(file, header.bytes.readUInt32BE(8), header.bytes.readUInt32BE(12));
  if (chunks.some(({ name }) => name === "acTL")) {
    throw new UsageError(`${file} is an animated PNG. Save each frame as a picture, and give their folder.`);
  }

  const needed = chunks.filter(({ name }) => NEEDED_CHUNKS.includes(name)).map((chunk) => chunk.bytes);
  try {
    const { width, height, data } = PNG.sync.read(Buffer.concat([bytes.subarray(0, SIGNATURE_BYTES), ...needed]));
    return { width, height, sums: sumChannels(data, 0) };
  } catch (cause) {
    return damaged(cause);
  }
}

/** The chunks up to the closing one, or nothing if the file ends first. */
function chunksOf(bytes: Buffer): { name: string; bytes: Buffer }[] | undefined {
  const chunks = [];
  for (let at = SIGNATURE_BYTES; at + FRAME_BYTES <= bytes.length; ) {
    const name = bytes.toString("latin1", at + 4, at + 8);
    const end = at + FRAME_BYTES + bytes.readUInt32BE(at);
    chunks.push({ name, bytes: bytes.subarray(at, end) });
    if (name === "IEND") return chunks;
    at = end;
  }
  return undefined;
}
