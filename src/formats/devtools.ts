import type { Level } from "../events/level.js";
import type { LogEvent } from "../events/log-event.js";
import { headlineOf } from "../events/value-text.js";
import type { Format } from "./format.js";

export interface DevtoolsOptions {
  /** Prints this text, in place of a styled line with expandable objects. */
  readonly format?: Format;
  /** True by default. */
  readonly color?: boolean;
  /** A CSS colour for each level, and as `default` for the message. */
  readonly colors?: Readonly<Partial<Record<Level | "default", string>>>;
}

/** For each level, the console's method and a colour. `console.trace` would print a stack, so trace goes with debug. */
const LOOKS: Record<Level, ["debug" | "info" | "warn" | "error", string]> = {
  trace: ["debug", "gray"],
  debug: ["debug", "#0a8ea0"],
  info: ["info", "#2a9d3f"],
  warn: ["warn", "#c77c00"],
  error: ["error", "#e5484d"],
  fatal: ["error", "#e5484d"],
};

/** Prints an event in a browser's console. A user's text is only ever an argument, so a "%" in it stays text. */
export function printToDevtools(event: LogEvent, { format, color = true, colors = {} }: DevtoolsOptions = {}): void {
  const { level, logger, message, fields, error } = event;
  const [method, ownColor] = LOOKS[level] ?? LOOKS.info;
  if (format) return console[method]("%s", format(event));
  const styles = color ? [`color:${colors[level] ?? ownColor};font-weight:bold`, "color:gray"] : ["", ""];
  // The message has the arguments as text, in which nothing can be opened.
  const details: unknown[] = (event.args ?? []).filter(
    (arg) => typeof arg === "object" && arg !== null && arg !== error,
  );
  if (Object.keys(fields ?? {}).length > 0) details.push(fields);
  if (error) details.push(`\n${error.stack ?? headlineOf(error)}`, error);
  console[method](
    "%c%s%c%s%c %s",
    styles[0],
    String(level).toUpperCase(),
    styles[1],
    logger ? ` ${logger}:` : "",
    color && colors.default ? `color:${colors.default}` : "",
    message,
    ...details,
  );
}
