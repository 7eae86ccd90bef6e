import type { MonoTypeOperatorFunction } from "rxjs";
import { DEFAULT_CAPTURE, MAX_DEPTH, MAX_EVENT_SIZE } from "../../src/capture/capture-settings.js";
import { reportLoss } from "../../src/diagnostics/diagnostics.js";
import type { Acceptable, LogEvent, Value } from "../../src/events/log-event.js";
import { repairEvent } from "../../src/formats/repair-event.js";
import { optionsOf, readOptions } from "../../src/options/read-options.js";
import { aFunction, aName, aRegExp, aString, either, keyOf, listOf, oneOf } from "../../src/options/rule.js";
import { forEachEvent, SKIP } from "../stateless/stateless.js";
import { redactEvent } from "./redact-event.js";
import {
  DETECTOR_NAMES,
  type DetectorName,
  type Exceptions,
  type Mask,
  MaskFailure,
  Rules,
  TEXT_DETECTORS,
  type TextDetectorName,
} from "./rules.js";
import { aPath } from "./secret-paths.js";

interface Secrets {
  /** Keys to mask at any depth, in any letter case or separator style. `*` is any text. */
  readonly keys?: readonly string[];
  /** Places to mask, from the fields, the error or an argument down. `*` is any one key and `**` any number. */
  readonly paths?: readonly string[];
  /** What to mask in any text. */
  readonly patterns?: readonly RegExp[];
}

/** `keys` and `patterns` each replace their default. */
export interface RedactOptions extends Secrets {
  /** Adds to the defaults. */
  readonly also?: Secrets & {
    /** Switches on detectors of personal data: `"emails"`, `"phones"`, `"ips"` and `"ibans"`. */
    readonly detectors?: readonly TextDetectorName[];
  };
  /** Keys that are no secrets, and detectors to switch off. A list is a list of detectors. */
  readonly except?: readonly DetectorName[] | Exceptions;
  /** `"[Redacted]"` by default. A function is also given the keys that lead to the secret. */
  readonly mask?: string | ((secret: Value, path: readonly string[]) => unknown);
}

const LISTS = {
  keys: listOf(aName),
  paths: listOf(aPath),
  patterns: listOf(aRegExp),
};

const someDetectors = listOf(oneOf(DETECTOR_NAMES));

/** A repair must not cut what a logger's own limits let through. */
const WIDEST = {
  ...DEFAULT_CAPTURE,
  depth: MAX_DEPTH,
  entries: Infinity,
  stringSize: MAX_EVENT_SIZE,
  eventSize: MAX_EVENT_SIZE,
};

export const REDACT_RULES = {
  ...LISTS,
  also: optionsOf("also", { ...LISTS, detectors: listOf(keyOf(TEXT_DETECTORS)) }),
  except: either(someDetectors, optionsOf("except", { keys: LISTS.keys, detectors: someDetectors })),
  mask: either(aString, aFunction<Mask>()),
};

/**
 * Masks secrets in an event's fields, error, arguments and message. A secret that is found anywhere in an event is
 * masked everywhere in it. If it fails on an event, that event is dropped and reported.
 *
 *     source    -a-b-|    a: { password: "hunter2" }
 *     redact()  -A-b-|    A: { password: "[Redacted]" }
 *
 * @example log$.pipe(redact({ also: { keys: ["iban"] } }), toConsole())
 */
export function redact<T extends Acceptable = LogEvent>(options: RedactOptions = {}): MonoTypeOperatorFunction<T> {
  const rules = new Rules(readOptions("redact", options, REDACT_RULES));

  function hide(item: LogEvent): LogEvent | undefined {
    try {
      return redactEvent(item, rules);
    } catch (error) {
      if (error instanceof MaskFailure) return void reportLoss("redact", error.cause, 1);
    }
    // A user's `map` may have put in classes or cycles, which could hide a secret from the first pass.
    try {
      return redactEvent(repairEvent(item, WIDEST), rules);
    } catch (error) {
      return void reportLoss("redact", error instanceof MaskFailure ? error.cause : error, 1);
    }
  }

  return forEachEvent<T, LogEvent>("redact", (event) => hide(event) ?? SKIP);
}
