import { resolve } from "node:path";
import { Subscription } from "rxjs";
import { log, type Logger } from "../index.js";
import { aPath } from "../sinks/file/file-options.js";
import { reportFailure } from "../src/diagnostics/diagnostics.js";
import { afterDispatch } from "../src/lifecycle/dispatcher.js";
import { aLogger } from "../src/loggers/node-of.js";
import { optionsOf, readOptions, readValue } from "../src/options/read-options.js";
import { aBoolean, anObject, aString, listOf, type Rule } from "../src/options/rule.js";
import { ifAllowed } from "../src/runtime/if-allowed.js";
import type { Config, OwnParts } from "./config-shape.js";
import { isConfigText } from "./files/parse-text.js";
import { load, type Loaded, type Source } from "./load.js";
import { readOverrides } from "./overrides.js";
import { RunningConfig } from "./running-config.js";
import { versionOf, watchFile } from "./watch-file.js";
import { PATTERN_RULES, type PatternOptions } from "../src/formats/pattern/pattern.js";
import { anEncoding } from "../src/options/encoding.js";

export interface ConfigureOptions<Parts extends OwnParts = OwnParts> {
  /** `log` by default. */
  readonly logger?: Logger;
  /** Whether a saved change to the file takes effect. A broken edit is reported, and the last good config stays. */
  readonly watch?: boolean;
  /** Arguments in which to look for `-v`, `--verbose`, `--v=N`, `-vmodule=…` and `--default-log-file=…`. */
  readonly argv?: readonly string[];
  readonly parts?: Parts;
  /** Names of your own for every pattern in the config, as for `pattern`. */
  readonly placeholders?: PatternOptions["placeholders"];
  /** The file's encoding, such as `"gbk"`, if it is neither Unicode nor Windows-1252. */
  readonly encoding?: string;
}

export interface Configuration extends Subscription {
  /** The config in force, as plain data in our own form, with its `${…}` as they were written. */
  readonly config: Config<string>;
}

type NamesOf<Parts extends OwnParts> = { [Kind in keyof Parts]: keyof Parts[Kind] & string }[keyof Parts] & string;

const OWNER = "configure";

/**
 * Builds pipelines and sets levels from a config: plain data, its text, or the path of a file. A mistake throws a
 * `ConfigError`, and then nothing has been applied. Unsubscribing drains the pipelines and takes the settings back.
 *
 * @example configure("rxlog.json", { watch: true, argv: process.argv })
 */
export function configure<Parts extends OwnParts = Record<never, never>>(
  configOrPath: Config<NoInfer<NamesOf<Parts>>> | string | URL,
  options: ConfigureOptions<Parts> = {},
): Configuration {
  const someParts = optionsOf("parts", {
    operators: anObject(),
    formats: anObject(),
    sinks: anObject(),
  }) as Rule<OwnParts>;
  const rules = {
    logger: aLogger,
    watch: aBoolean,
    argv: listOf(aString),
    parts: someParts,
    placeholders: PATTERN_RULES.placeholders,
    encoding: anEncoding,
  };
  const { logger = log, watch = false, argv, parts, placeholders, encoding } = readOptions(OWNER, options, rules);
  const source = sourceOf(configOrPath);
  if (watch && !("file" in source)) throw new TypeError(`${OWNER}: watch needs the path of a file`);

  const running = new RunningConfig(logger);
  const settings = {
    parts,
    placeholders,
    encoding,
    overrides: readOverrides(argv),
    started: Date.now(),
    folder: ifAllowed(() => process.cwd()),
  };
  const subscription = new Subscription(() => afterDispatch(() => running.stop()));
  let current: Loaded;
  const reload = (): void => {
    const loaded = (current = load(source, settings));
    afterDispatch(() => running.apply(loaded));
  };

  const version = "file" in source ? versionOf(source.file) : "";
  reload();
  if (watch && "file" in source) {
    const onChange = (): void => {
      try {
        reload();
      } catch (error) {
        reportFailure(OWNER, error);
      }
    };
    subscription.add(watchFile(source.file, version, onChange));
  }
  return Object.defineProperty(subscription, "config", {
    get: () => structuredClone(current.written),
  }) as Configuration;
}

function sourceOf(given: unknown): Source {
  if (typeof given === "string" && isConfigText(given)) return { text: given };
  if (typeof given === "object" && given !== null && !(given instanceof URL)) return { value: given };
  return {
    file: resolve(readValue(OWNER, "the config", given, { ...aPath, allowed: "plain data, its text or a path" })),
  };
}
