import { isFields, setField } from "../events/fields.js";
import { rankOf } from "../events/level.js";
import type { LoggedError } from "../events/log-event.js";
import type { Found } from "./found.js";
import { errorOfStack, hasFrames, PYTHON_LINK } from "./read-error.js";
import { DATE_TIME } from "./read-time.js";
import { splitPairs } from "./syntaxes/pairs.js";

const HEADLINE = String.raw`(?:[\w$]{1,100}\.){0,20}[\w$]{0,100}(?:Error|Exception|Trace)\b`;

/** How Python and Go begin a stack. They print the same when the program dies. */
const MAY_BE_CRASH = /^(?:Traceback \(| {2}\+ Exception Group Traceback \(|goroutine \d+ \[)/;

const STARTS_STACK = new RegExp(String.raw`^(?:Traceback \(|goroutine \d+ \[|${HEADLINE}(?::|$))`);

/** An indented line, a link to a cause, or a function's name in a stack of Go. */
const GOES_ON = new RegExp(
  String.raw`^(?:[ \t]|Caused by: |${PYTHON_LINK}|(?:created by |panic\(|main\.|runtime[./]|[\w.-]{1,100}/[\w./-]{1,200}\.)[\w./*(){}?,]{1,200}(?: (?:\{?0x|\.\.\.|in goroutine).{0,400})?$)`,
);

/** A record that is indented otherwise than our text format does its further lines. */
export const STARTS_INDENTED = new RegExp(String.raw`^(?! {4})[ \t]{1,8}\[?${DATE_TIME}`);

const STARTS_ERROR = new RegExp(String.raw`^(?:(err|error): )?${HEADLINE}`);

/** Whether a line by itself looks like a part of the event before it. */
export const mayContinue = (line: string): boolean => GOES_ON.test(line) || STARTS_STACK.test(line);

/** Whether a line belongs to an event, which the given lines have followed so far. */
export function continues(line: string, { level }: Found, lines: readonly string[]): boolean {
  // A crash must not join a line that `--level error` hides.
  if (level !== undefined && rankOf(level) < rankOf("error") && MAY_BE_CRASH.test(line)) return false;
  if (GOES_ON.test(line)) return !STARTS_INDENTED.test(line);
  // Python ends a stack with the exception's name, whatever that is.
  if (lines[0]?.startsWith("Traceback") && lines.at(-1)![0] === " ") return /^[\w.]{1,200}(?:: |$)/.test(line);
  // After a line below warn, a stack is more likely the program's crash, which no filter must hide.
  return STARTS_STACK.test(line) && (level === undefined || rankOf(level) >= rankOf("warn"));
}

/** Gives an event the lines that followed it: as its error if they are a stack, and otherwise as more of its message. */
export function attach(event: Found, lines: readonly string[]): void {
  const isIndented = lines.every((line) => line.startsWith("    ")) && !/^\s+at /.test(lines[0]!);
  const own = isIndented ? lines.map((line) => line.slice(4)) : lines;
  const text = own.join("\n");
  const headline = own.findIndex((line) => STARTS_ERROR.test(line));
  if (event.error || (headline < 0 && !hasFrames(`\n${text}`))) return void (event.message += `\n${text}`);

  const start = isIndented ? Math.max(headline, 0) : 0;
  if (start > 0) event.message += `\n${own.slice(0, start).join("\n")}`;
  const key = STARTS_ERROR.exec(own[start]!)?.[1];
  const stack = own
    .slice(start)
    .join("\n")
    .slice(key ? key.length + 2 : 0);
  const error = errorOfStack(/^\s/.test(stack) ? `Error\n${stack}` : stack);
  event.error = isIndented ? withProperties(error) : error;
  if (key) setField(event.fields, key, event.error);
}

/** Our text format has an error's properties behind its headline. */
function withProperties(error: LoggedError): LoggedError {
  const { before: message, pairs } = splitPairs(error.message);
  const stack = error.stack!.replace(error.message, () => message);
  const cause = isFields(error.cause) && { cause: withProperties(error.cause as LoggedError) };
  return { ...Object.fromEntries(pairs), ...error, message, stack, ...cause };
}
