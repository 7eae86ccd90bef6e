import type { MonoTypeOperatorFunction } from "rxjs";
import { byLevel } from "../../src/events/level.js";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { type DevtoolsOptions, printToDevtools } from "../../src/formats/devtools.js";
import type { Format } from "../../src/formats/format.js";
import { optionsOf, readOptions } from "../../src/options/read-options.js";
import { aBoolean, aFunction, anyValue, aString } from "../../src/options/rule.js";
import { sink } from "../sink.js";

export interface ConsoleOptions extends DevtoolsOptions {
  /** These are taken so that code can be shared with Node, and have no effect here. */
  readonly output?: unknown;
  readonly stderr?: unknown;
  readonly flush?: unknown;
  readonly overflow?: unknown;
  readonly capacity?: unknown;
  readonly maxBytes?: unknown;
}

/**
 * Writes each event to the devtools' console at its level, with its fields and error as expandable objects.
 *
 * @example log$.pipe(toConsole())
 */
export function toConsole<T extends Acceptable = LogEvent>(options: ConsoleOptions = {}): MonoTypeOperatorFunction<T> {
  const colors = optionsOf("colors", { ...byLevel(() => aString), default: aString });
  const settings = readOptions("toConsole", options, {
    format: aFunction<Format>(),
    color: aBoolean,
    colors,
    output: anyValue,
    stderr: anyValue,
    flush: anyValue,
    overflow: anyValue,
    capacity: anyValue,
    maxBytes: anyValue,
  });
  return sink("toConsole", () => ({ write: (event) => printToDevtools(event, settings) }));
}
