/** Single cells of CSV, for writers that put rows straight into bytes. */

const [MINUS, ZERO] = Buffer.from("-0");

/** A spreadsheet would run text that starts like a formula. The apostrophe keeps it text. */
export function inertText(text: string): string {
  return /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
}

/** Writes a 32-bit whole number at `at`, and returns where it ends. */
export function writeWhole(bytes: Uint8Array, at: number, value: number): number {
  const start = value < 0 ? at + 1 : at;
  bytes[at] = MINUS;
  let rest = Math.abs(value);
  let end = start + 1;
  for (let power = 10; power <= rest; power *= 10) end++;
  for (let digit = end - 1; digit >= start; digit--) {
    bytes[digit] = ZERO + (rest % 10);
    rest = (rest / 10) | 0;
  }
  return end;
}
