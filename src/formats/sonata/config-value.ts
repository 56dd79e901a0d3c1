/** One value of a SONATA configuration. It knows its file, whose manifest and folder give paths their meaning. */
import { dirname, resolve } from "node:path";
import { UsageError } from "../../base/errors.js";
import { isObject } from "../../base/json.js";
import { type Bounds, readNumber } from "../../base/settings.js";
import { suggestion } from "../../base/words.js";

export interface Origin {
  readonly file: string;
  /** By name, without the dollar sign. */
  readonly manifest: Map<string, unknown>;
  /** Gathers the dotted keys that have been asked for. */
  readonly asked: Set<string>;
}

export class ConfigValue {
  constructor(
    /** As it stands in the file. Undefined where the file lacks the key. */
    readonly raw: unknown,
    /** Dotted: "run.tstop". */
    readonly key: string,
    readonly origin: Origin,
  ) {}

  get isGiven(): boolean {
    return this.raw !== undefined && this.raw !== null;
  }

  get label(): string {
    return `${this.origin.file}: ${this.key}`;
  }

  get(name: string): ConfigValue {
    if (this.isGiven && typeof this.raw !== "object") this.refuse("must be an object, in braces.");
    const key = this.key ? `${this.key}.${name}` : name;
    this.origin.asked.add(key);
    const raw = this.isGiven && Object.hasOwn(this.raw as object, name) ? Reflect.get(this.raw as object, name) : null;
    return new ConfigValue(raw ?? undefined, key, this.origin);
  }

  /** The members of an object or a list. An absent value has none. */
  entries(): [name: string, value: ConfigValue][] {
    if (this.isGiven && typeof this.raw !== "object") this.refuse("must be an object or a list.");
    return Object.keys(this.raw ?? {}).map((name) => [name, this.get(name)]);
  }

  /** The members that are not switched off by `"enabled": false`. */
  enabledEntries(): [name: string, value: ConfigValue][] {
    return this.entries().filter(([, member]) => {
      const enabled = member.get("enabled");
      if (enabled.isGiven && ![true, false, 1, 0].includes(enabled.raw as boolean)) {
        enabled.refuse(`must be true or false, not ${JSON.stringify(enabled.raw)}.`);
      }
      return Boolean(enabled.raw ?? true);
    });
  }

  /** The items of a list, or else the value alone. */
  items(): ConfigValue[] {
    return Array.isArray(this.raw) ? this.entries().map(([, item]) => item) : [this];
  }

  text(): string {
    if (!this.isGiven) this.refuse("is missing.");
    if (typeof this.raw !== "string") this.refuse(`must be text, not ${JSON.stringify(this.raw)}.`);
    return this.expand(this.raw, []);
  }

  /** Absolute. A configuration written on Windows works elsewhere too. */
  path(): string {
    return resolve(dirname(this.origin.file), this.text().replaceAll("\\", "/"));
  }

  number(bounds?: Bounds): number {
    if (!this.isGiven) this.refuse("is missing.");
    return readNumber(typeof this.raw === "string" ? this.text() : this.raw, this.label, bounds);
  }

  refuse(reason: string): never {
    throw new UsageError(`${this.label} ${reason}`);
  }

  private expand(text: string, within: readonly string[]): string {
    const { file, manifest } = this.origin;
    return text.replace(/\$(?:\{(\w+)\}|(\w+))/g, (variable, braced?: string, bare: string = "") => {
      const name = braced ?? bare;
      if (within.includes(name)) this.refuse(`uses ${variable}, which the manifest defines through itself.`);
      if (manifest.has(name)) return this.expand(String(manifest.get(name)), [...within, name]);
      if (name === "configdir") return dirname(file);
      const hint = suggestion(name, [...manifest.keys()]);
      return this.refuse(`uses ${variable}, which the manifest of this file does not define.${hint}`);
    });
  }
}

/** The whole of a file's content. */
export function topValue(content: unknown, file: string, asked: Set<string> = new Set()): ConfigValue {
  if (!isObject(content)) throw new UsageError(`${file} must hold an object, in braces.`);
  const variables = Object.entries(isObject(content.manifest) ? content.manifest : {});
  const manifest = new Map(variables.map(([name, value]) => [name.replace(/^\$\{?|\}$/g, ""), value]));
  return new ConfigValue(content, "", { file, manifest, asked });
}
