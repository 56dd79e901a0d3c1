/** The part of gifenc that movies use. It ships no types. */
declare module "gifenc" {
  export type Palette = readonly (readonly number[])[];

  export interface FrameOptions {
    readonly first?: boolean;
    /** Given with the first frame, it serves all. */
    readonly palette?: Palette;
    /** Milliseconds. */
    readonly delay?: number;
    readonly transparent?: boolean;
    readonly transparentIndex?: number;
    readonly dispose?: number;
  }

  export interface Encoder {
    writeHeader(): void;
    writeFrame(indices: Uint8Array, width: number, height: number, options: FrameOptions): void;
    finish(): void;
    /** What was written since `reset`, valid until more is. */
    bytesView(): Uint8Array;
    reset(): void;
  }

  export function GIFEncoder(options: { auto: false }): Encoder;
  export function nearestColorIndex(palette: Palette, colour: ArrayLike<number>): number;
}
