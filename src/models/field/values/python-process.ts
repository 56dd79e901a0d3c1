/**
 * The helper process python/field/values_loader.py. After its greeting, both sides send messages of the form
 *
 *     length of the JSON: u32 | length of the bytes: u32 | JSON | bytes
 *
 * and each request gets one reply. Its standard error carries whatever the user's code prints.
 */
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { systemCause, systemCode, UsageError } from "../../../base/errors.js";
import type { JsonObject } from "../../../base/json.js";
import { packageFile } from "../../../base/package.js";

const GREETING = "values loader 1\n";
const PREFIX_BYTES = 8;
/** How long the user's code may take to close its files. */
const FAREWELL_MS = 2000;

const OTHER_WAYS = "name another Python with --python, or write the model as a values.mjs";

export interface Reply<Body> {
  readonly body: Body;
  readonly bytes: Buffer;
}

export class PythonProcess {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly closed: Promise<unknown>;
  private readonly chunks: Buffer[] = [];
  private received = 0;
  private lastPrinted = "";
  private ending?: UsageError;
  private wake = (): void => {};

  private constructor(program: string, onPrint: (line: string) => void) {
    const options = { windowsHide: true, env: { ...process.env, PYTHONIOENCODING: "utf-8:replace" } };
    this.child = spawn(program, ["-B", "-u", packageFile("python", "field", "values_loader.py")], options);
    // A broken pipe is reported when the process ends, with the better reason.
    this.child.stdin.on("error", () => {});
    this.child.stdout.on("data", (chunk: Buffer) => {
      this.chunks.push(chunk);
      this.received += chunk.length;
      this.wake();
    });
    createInterface({ input: this.child.stderr }).on("line", (line) => {
      this.lastPrinted = line.trim() || this.lastPrinted;
      onPrint(line);
    });
    this.closed = once(this.child, "close")
      .then(
        ([code, signal]) => this.describeEnd(program, signal ?? `code ${code}`),
        (error) => describeFailedStart(program, error),
      )
      .then((message) => {
        this.ending = new UsageError(message);
        this.wake();
      });
  }

  /** The first of `programs` that has numpy. If none has, the complaint is about the first. */
  static async start(programs: readonly string[], onPrint: (line: string) => void): Promise<PythonProcess> {
    const complaints: unknown[] = [];
    for (const program of programs) {
      const python = new PythonProcess(program, onPrint);
      try {
        await python.greet();
        return python;
      } catch (error) {
        complaints.push(error);
        await python.close();
      }
    }
    throw complaints[0];
  }

  async ask<Body>(request: JsonObject, payload: NodeJS.ArrayBufferView = new Uint8Array()): Promise<Reply<Body>> {
    const json = Buffer.from(JSON.stringify(request));
    const prefix = new Uint8Array(Uint32Array.of(json.length, payload.byteLength).buffer);
    this.child.stdin.write(Buffer.concat([prefix, json]));
    if (payload.byteLength > 0)
      this.child.stdin.write(Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength));
    return this.reply();
  }

  async close(): Promise<void> {
    this.child.stdin.end();
    const timer = setTimeout(() => {
      this.child.kill("SIGKILL");
      // A process that the user's code started may hold the pipes open.
      for (const stream of [this.child.stdout, this.child.stderr]) stream.destroy();
    }, FAREWELL_MS);
    await this.closed;
    clearTimeout(timer);
  }

  private async greet(): Promise<void> {
    // A wrapper script may print something first.
    for (let heard = ""; !heard.endsWith(GREETING); ) heard += await this.take(1);
    const { body } = await this.reply<{ executable: string; withoutNumpy?: string }>();
    if (body.withoutNumpy === undefined) return;
    const install = `${body.executable} -m pip install numpy`;
    throw new UsageError(
      `A values.py needs numpy, which ${body.executable} cannot import (${body.withoutNumpy}). Run "${install}", ${OTHER_WAYS}.`,
    );
  }

  private async reply<Body>(): Promise<Reply<Body>> {
    const prefix = await this.take(PREFIX_BYTES);
    const body = JSON.parse(String(await this.take(prefix.readUInt32LE(0))));
    const bytes = await this.take(prefix.readUInt32LE(4));
    if (body.error) throw new UsageError(body.error);
    return { body, bytes };
  }

  private async take(count: number): Promise<Buffer> {
    while (this.received < count) {
      if (this.ending) throw this.ending;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    const all = this.chunks.length === 1 ? this.chunks[0] : Buffer.concat(this.chunks);
    this.chunks.length = 0;
    if (all.length > count) this.chunks.push(all.subarray(count));
    this.received -= count;
    return all.subarray(0, count);
  }

  private describeEnd(program: string, how: string): string {
    const words = this.lastPrinted ? `, saying: ${this.lastPrinted}` : "";
    return `${program}, which runs the values file and must be Python 3.8 or later, ended with ${how}${words}`;
  }
}

function describeFailedStart(program: string, error: unknown): string {
  const cause = systemCode(error) === "ENOENT" ? "there is no such program" : systemCause(error);
  return `A values.py needs Python, and ${program} cannot be started: ${cause}. Install Python 3 with numpy, ${OTHER_WAYS}.`;
}
