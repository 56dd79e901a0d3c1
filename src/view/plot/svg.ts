/** The few SVG elements that plots are made of. Lengths are in pixels, from the top left. */
import { PNG } from "pngjs";
import { escapeMarkup } from "./markup.js";

export const INK = "#222222";
export const FONT_SIZE = 17;

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly elements: readonly string[];
}

type Attributes = Readonly<Record<string, string | number | undefined>>;

export function element(name: string, attributes: Attributes, content: string = ""): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name} ${given.map(([key, value]) => `${key}="${value}"`).join(" ")}>${content}</${name}>`;
}

export function rectangle({ left, top, width, height }: Box, style: Attributes): string {
  return element("rect", { x: left, y: top, width, height, ...style });
}

/** A level or upright line, one pixel wide and sharp. */
export function rule(x: number, y: number, width: number, height: number, fill: string = INK): string {
  return rectangle({ left: Math.round(x), top: Math.round(y), width, height }, { fill });
}

export interface TextStyle {
  readonly anchor?: "start" | "middle" | "end";
  readonly size?: number;
  /** Degrees anticlockwise. */
  readonly turn?: number;
  readonly fill?: string;
}

/** `y` is the middle of the digits' height. */
export function text(x: number, y: number, words: string, style: TextStyle = {}): string {
  const { anchor = "middle", size = FONT_SIZE, turn = 0, fill = INK } = style;
  const transform = `translate(${Math.round(x)} ${Math.round(y)}) rotate(${-turn})`;
  const attributes = { y: Math.round(0.36 * size), transform, fill, "text-anchor": anchor, "font-size": size };
  return element("text", attributes, escapeMarkup(words));
}

/** A slightly generous estimate for DejaVu Sans, whose digits are 0.64 em wide. */
export function textWidth(words: string, size: number = FONT_SIZE): number {
  const ems = [...words].reduce((sum, letter) => {
    if (/[ .,:;'|!()/fijlrtI-]/.test(letter)) return sum + 0.38;
    if (/[mwMW%@…]/.test(letter)) return sum + 1;
    return sum + (/[\p{Lu}−×+=]/u.test(letter) ? 0.8 : 0.64);
  }, 0);
  return Math.ceil(ems * size);
}

export function widest(labels: readonly string[]): number {
  return labels.reduce((most, label) => Math.max(most, textWidth(label)), 0);
}

/** Cuts out the middle, as names in a series tend to differ at their ends. */
export function shorten(words: string, most: number): string {
  const letters = [...words];
  if (letters.length <= most) return words;
  return [...letters.slice(0, most >> 1), "…", ...letters.slice(1 - Math.ceil(most / 2))].join("");
}

/** Reads upwards beside a side of `height`, and may reach a little beyond it. */
export function uprightText(x: number, top: number, height: number, words: string): string {
  let most = 100;
  while (textWidth(shorten(words, most)) > height + 100) most--;
  return text(x, top + height / 2, shorten(words, most), { turn: 90 });
}

/** Stretches RGBA pixels over the box, without smoothing. */
export function bitmap(box: Box, width: number, height: number, pixels: ArrayBufferView): string {
  const data = Buffer.from(pixels.buffer, pixels.byteOffset, pixels.byteLength);
  const png = PNG.sync.write({ width, height, data } as PNG, { filterType: 0, deflateLevel: 1 });
  const place = { x: box.left, y: box.top, width: box.width, height: box.height, preserveAspectRatio: "none" };
  const href = `data:image/png;base64,${png.toString("base64")}`;
  return element("image", { ...place, "image-rendering": "optimizeSpeed", href });
}
