import { MAX_DEPTH } from "../capture/capture-settings.js";
import { isFields, isLoggedError } from "../events/fields.js";
import type { LoggedError, Value } from "../events/log-event.js";
import { headlineOf } from "../events/value-text.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { type Palette, PLAIN, type Style } from "./palette.js";
import { requirePlain } from "./write-json.js";
import { writePairs, writeWord } from "./write-pairs.js";
import { writeText } from "./write-string.js";

const FRAME = /^\s+at |:\d+:\d+$/;
const OWN_LINES = new Set(["name", "message", "cause"]);
const STEP = "    ";

/**
 * Writes an error below a record: its headline and properties, its stack, then its members and its cause.
 * Every line is indented, so none can pass for a record. With `inline`, the first continues the current line.
 */
export function writeError(
  out: ByteBuffer,
  error: LoggedError,
  palette: Palette | undefined,
  label = "",
  inline = false,
): void {
  const start = out.length;
  const faint = palette?.faint ?? PLAIN;
  const line = (indent: string, text: string, [open, close]: Style): void => {
    out.ascii(inline && out.length === start ? open : `\n${indent}${open}`);
    writeText(out, text);
    out.ascii(close);
  };

  const write = (value: Value, title: string, indent: string, depth: number): void => {
    if (depth > MAX_DEPTH) throw new RangeError("not captured");
    if (!isFields(value) || typeof value.name !== "string" || typeof value.message !== "string") {
      line(indent, title, PLAIN);
      return writeWord(out, value);
    }
    const { stack, cause, errors, message } = requirePlain(value) as LoggedError;
    const headline = headlineOf(value as LoggedError);
    const members: readonly Value[] = Array.isArray(errors) && errors.some(isLoggedError) ? errors : [];
    for (const text of (title + headline).split(/\r?\n/)) line(indent, text, palette?.levels.error ?? PLAIN);
    writePairs(
      out,
      value,
      faint,
      (_, key) =>
        OWN_LINES.has(key) ||
        (key === "stack" && typeof stack === "string") ||
        (key === "errors" && members.length > 0),
    );
    for (const frame of framesOf(typeof stack === "string" ? stack : "", message)) line(indent + STEP, frame, faint);
    members.forEach((member, index) => write(member, `[${index}] `, indent + STEP, depth + 1));
    if (cause !== undefined) write(cause, "caused by: ", indent, depth + 1);
  };
  write(error, label, STEP, 0);
}

/** The lines of a stack, less the headline that V8 repeats at its top. */
export function framesOf(stack: string, message: string): string[] {
  // Python has it at the bottom, and its indentation tells a frame from its source.
  if (stack.startsWith("Traceback ("))
    return stack
      .trimEnd()
      .split("\n")
      .filter((line, index) => index === 0 || /^\s/.test(line) || !line.endsWith(message));
  const firstBreak = stack.includes("\n") ? stack.indexOf("\n") : stack.length;
  const at = stack.indexOf(`: ${message}`);
  let start = 0;
  if (message !== "" && at >= 0 && at < firstBreak) start = at + message.length + 2;
  else if (message === "" && !FRAME.test(stack.slice(0, firstBreak))) start = firstBreak;
  const lines = stack.slice(start).split("\n");
  return lines.map((line) => line.trim()).filter((line) => line !== "");
}
