import type { MonoTypeOperatorFunction } from "rxjs";
import { aLevel, type Level, type LevelName, OFF } from "../../src/events/level.js";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { severityOf } from "../../src/events/measure.js";
import { aFormat, encoderOf, type Format, textOf } from "../../src/formats/format.js";
import type { Palette } from "../../src/formats/palette.js";
import { text } from "../../src/formats/text.js";
import { readOptions } from "../../src/options/read-options.js";
import { aBoolean, oneOf } from "../../src/options/rule.js";
import { BOUND_RULES, type QueueOptions } from "../../src/queue/bounds.js";
import { aFlushPolicy, ALWAYS, type FlushPolicy } from "../bytes/flush-policy.js";
import type { Gatherer } from "../bytes/gatherer.js";
import { type Outlet, sink } from "../sink.js";
import { inDefaultLook, type LevelColors, paletteFor, someColors } from "./colors.js";
import type { Descriptor } from "./shared-pipe.js";
import { toStandardStream } from "./standard-stream.js";

export interface ConsoleOptions extends Pick<QueueOptions, "capacity" | "maxBytes"> {
  /** `text()` by default. */
  readonly format?: Format;
  /** Whether to colour. Unless given, `FORCE_COLOR` decides, else `NO_COLOR`, else whether the stream is a terminal. */
  readonly color?: boolean;
  readonly colors?: LevelColors;
  /**
   * `"stdout"` by default. `"console"` calls `console.log` and its siblings for each event, which is slower, but lets
   * debuggers and test runners see the lines.
   */
  readonly output?: "stdout" | "console";
  /** The level from which lines go to stderr rather than stdout. None by default. */
  readonly stderr?: LevelName;
  /** `"always"` by default, which keeps lines in order with `console.log`. */
  readonly flush?: FlushPolicy;
  /** When the reader stalls, the caller waits (the default), or lines queue up to `capacity` and `maxBytes` and are then dropped. */
  readonly overflow?: "wait" | "drop";
}

const NAME = "toConsole";

/** `console.trace` would print a stack, so trace goes with debug. */
const METHODS = {
  trace: "debug",
  debug: "debug",
  info: "log",
  warn: "warn",
  error: "error",
  fatal: "error",
} as const satisfies Record<Level, keyof Console>;

export const CONSOLE_RULES = {
  format: aFormat,
  color: aBoolean,
  colors: someColors,
  output: oneOf(["stdout", "console"]),
  stderr: aLevel,
  flush: aFlushPolicy,
  overflow: oneOf(["wait", "drop"]),
  ...BOUND_RULES,
};

/**
 * Writes each event as a line to stdout.
 *
 * @example log$.pipe(toConsole({ stderr: "error", colors: { info: "blue" } }))
 */
export function toConsole<T extends Acceptable = LogEvent>(options: ConsoleOptions = {}): MonoTypeOperatorFunction<T> {
  const { format = text(), color, colors = {}, output, ...ofStreams } = readOptions(NAME, options, CONSOLE_RULES);
  if (output === "console") {
    const [misplaced] = Object.keys(ofStreams);
    if (misplaced) throw new TypeError(`${NAME}: ${misplaced} must be left out if output is "console"`);
    return sink(NAME, () => consoleOutlet(format, paletteFor(1, color, colors)), format);
  }
  const { stderr = OFF, flush = ALWAYS, overflow = "wait", ...bounds } = ofStreams;
  const [bound] = Object.keys(bounds);
  if (bound && overflow === "wait") throw new TypeError(`${NAME}: ${bound} must be left out unless overflow is "drop"`);

  return sink(
    NAME,
    (frame): Outlet => {
      const open = (descriptor: Descriptor): Gatherer => {
        const palette = paletteFor(descriptor, color, colors);
        const lines = { format: inDefaultLook(format, palette), flush, palette };
        return toStandardStream(frame, descriptor, lines, overflow === "drop" ? bounds : undefined);
      };
      const low = open(1);
      const high = stderr === OFF ? low : open(2);
      let last = low;
      return {
        write(event) {
          const lines = severityOf(event) >= stderr ? high : low;
          // The two streams often lead to one place, where the lines should keep their order.
          if (lines !== last) last.flush();
          (last = lines).add(event);
        },
      };
    },
    format,
  );
}

/** A sink writes inside the dispatcher, where `captureConsole` passes every call on to the real console. */
function consoleOutlet(format: Format, palette: Palette | undefined): Outlet {
  const encode = encoderOf(inDefaultLook(format, palette));
  return { write: (event) => console[METHODS[event.level] ?? "log"](textOf((out) => encode(out, event, palette))) };
}
