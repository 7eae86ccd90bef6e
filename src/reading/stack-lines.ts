import { isFields, setField } from "../events/fields.js";
import type { LoggedError } from "../events/log-event.js";
import type { Found } from "./found.js";
import { errorOfStack, hasFrames } from "./read-error.js";
import { splitPairs } from "./syntaxes/pairs.js";

const HEADLINE = String.raw`(?:[\w$]{1,100}\.){0,20}[\w$]{0,100}(?:Error|Exception|Trace)\b`;

/** An indented line, the start of a stack of Node, Java or Python, or a function's name in one of Go. */
const CONTINUES = new RegExp(
  String.raw`^(?:[ \t]|Caused by: |Traceback \(|${HEADLINE}(?::|$)|(?:main|runtime|[\w.-]{1,100}/[\w./-]{1,200})\.[\w.*()]{1,200}$)`,
);
const STARTS_ERROR = new RegExp(String.raw`^(?:(err|error): )?${HEADLINE}`);

export const continues = (line: string): boolean => CONTINUES.test(line);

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
