import { Subscription } from "rxjs";
import { isFieldSet } from "../capture/kinds.js";
import type { Level } from "../events/level.js";
import { dispatcher, runExclusive } from "../lifecycle/dispatcher.js";
import { log } from "../root/log.js";
import type { Logger } from "../loggers/logger.js";
import { aLogger } from "../loggers/node-of.js";
import { logOnBehalf } from "../loggers/on-behalf.js";
import { stackTrace } from "../loggers/stack-trace.js";
import { filled, translatePrintf } from "../messages/foreign-printf.js";
import { literal } from "../messages/literal.js";
import { readValue } from "../options/read-options.js";

const METHODS = {
  trace: "trace",
  debug: "debug",
  log: "info",
  info: "info",
  dir: "info",
  table: "info",
  warn: "warn",
  error: "error",
} satisfies Record<string, Level>;

/**
 * Turns calls of `console.log` and its kin into events, until unsubscribed. What is printed while an event is being
 * delivered, as by a subscriber, goes to the real console, so there is no loop.
 *
 * @example const capture = captureConsole(log.child("console"))
 */
export function captureConsole(logger: Logger = log): Subscription {
  readValue("captureConsole", "logger", logger, aLogger);
  const subscription = new Subscription();
  for (const [name, level] of Object.entries(METHODS) as [keyof typeof METHODS, Level][]) {
    const original = console[name] as (...args: unknown[]) => void;
    const captured = (...args: unknown[]): void => {
      // Somebody may have kept this function, or wrapped it.
      if (subscription.closed || dispatcher.busy) return runExclusive(() => original.apply(console, args));
      const given = name === "dir" || name === "table" ? args.slice(0, 1) : args;
      logOnBehalf(captured, () => logger[level](...argumentsOf(given), ...(name === "trace" ? [stackTrace()] : [])));
    };
    console[name] = captured;
    subscription.add(() => void (console[name] === captured && (console[name] = original)));
  }
  return subscription;
}

/** The console's rules are not ours: braces are text, a function is not called, and no object overwrites another. */
function argumentsOf(given: readonly unknown[]): unknown[] {
  const args = given.map((arg) => (typeof arg === "function" ? `[Function ${arg.name}]` : arg));
  const { template, used, spare } =
    typeof args[0] === "string" ? translatePrintf(args[0], args.slice(1)) : { template: "", used: [], spare: args };
  if (haveKeyInCommon(spare.filter(isFieldSet)))
    return filled((template + " {}".repeat(spare.length)).trimStart(), [...used, ...spare], []);
  if (spare.length < args.length - 1) return filled(template, used, spare);
  // Words keep their order, even when a number comes first.
  const firstObject = args.findIndex((arg) => typeof arg === "object" && arg !== null);
  const words = firstObject < 0 ? args : args.slice(0, firstObject);
  return words.length === 0 ? args : literal(words.map(String).join(" "), ...args.slice(words.length));
}

function haveKeyInCommon(objects: readonly object[]): boolean {
  try {
    const keys = objects.length > 1 ? objects.flatMap(Object.keys) : [];
    return new Set(keys).size < keys.length;
  } catch {
    return true;
  }
}
