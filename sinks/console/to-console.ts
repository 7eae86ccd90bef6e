import type { MonoTypeOperatorFunction } from "rxjs";
import { aLevel, type LevelName, OFF } from "../../src/events/level.js";
import type { LogEvent, Loggable } from "../../src/events/log-event.js";
import { severityOf } from "../../src/events/measure.js";
import { aFormat, type Format } from "../../src/formats/format.js";
import { text } from "../../src/formats/text.js";
import { readOptions } from "../../src/options/read-options.js";
import { aBoolean } from "../../src/options/rule.js";
import { aFlushPolicy, ALWAYS, type FlushPolicy } from "../bytes/flush-policy.js";
import { type Outlet, sink } from "../sink.js";
import { type LevelColors, paletteFor, someColors } from "./colors.js";
import { type Descriptor, toStandardStream } from "./standard-stream.js";

export interface ConsoleOptions {
  /** `text()` by default. */
  readonly format?: Format;
  /** Whether to colour. Unless given, `FORCE_COLOR` decides, else `NO_COLOR`, else whether the stream is a terminal. */
  readonly color?: boolean;
  readonly colors?: LevelColors;
  /** The level from which lines go to stderr rather than stdout. None by default. */
  readonly stderr?: LevelName;
  /** `"always"` by default, which keeps lines in order with `console.log`. */
  readonly flush?: FlushPolicy;
}

const NAME = "toConsole";

/**
 * Writes each event as a line to stdout.
 *
 * @example log$.pipe(toConsole({ stderr: "error", colors: { info: "blue" } }))
 */
export function toConsole<T extends Loggable = LogEvent>(options: ConsoleOptions = {}): MonoTypeOperatorFunction<T> {
  const rules = { format: aFormat, color: aBoolean, colors: someColors, stderr: aLevel, flush: aFlushPolicy };
  const { format = text(), color, colors = {}, stderr = OFF, flush = ALWAYS } = readOptions(NAME, options, rules);
  const open = (descriptor: Descriptor): ReturnType<typeof toStandardStream> =>
    toStandardStream(NAME, descriptor, { format, flush, palette: paletteFor(descriptor, color, colors) });

  return sink(NAME, (): Outlet => {
    if (stderr === OFF) return open(1);
    const [low, high] = [open(1), open(2)];
    let last = low;
    return {
      write(event) {
        const outlet = severityOf(event) >= stderr ? high : low;
        // The two streams often lead to one place, where the lines should keep their order.
        if (outlet !== last) last.release();
        (last = outlet).write(event);
      },
      release: () => last.release(),
      close: () => last.close(),
    };
  });
}
