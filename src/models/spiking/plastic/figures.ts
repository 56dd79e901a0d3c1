import type { Figure } from "../../figure.js";

export async function* plasticFigures(_folder: string): AsyncIterable<Figure> {}
