import { findName, Mistake, type Path } from "../config-error.js";
import { isRecord } from "../shape.js";
import { MAX_SIZE, tooLarge } from "./decode.js";
import { convertEasylogging } from "./easylogging.js";
import { convertElog } from "./elog.js";
import { convertHumble, HUMBLE_LINE } from "./humble.js";
import { parseJson } from "./parse-json.js";

/** A config in our own form, not yet checked. */
export interface Parsed {
  readonly value: unknown;
  lineOf?(path: Path): number;
}

/** Whether a string is a config itself, rather than the path of one. */
export function isConfigText(text: string): boolean {
  return /[\r\n]/.test(text) || /^\s*\{/.test(text) || HUMBLE_LINE.test(text.trim());
}

/** Parses a config of any kind that we read, which its content tells. */
export function parseText(source: string, defaultLogFile: string | undefined): Parsed {
  if (Buffer.byteLength(source) > MAX_SIZE) throw tooLarge();
  const text = source
    .replace(/^\ufeff+|\x1a$/g, "")
    .replace(/\r+\n?/g, (ends) => (ends.endsWith("\n") ? "\n" : "\n".repeat(ends.length)));
  const lines = text
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !/^(#|\/\/)/.test(line));
  if (lines[0] === undefined) throw new Mistake("this config is empty", 1);
  if (!/^([{[]|\/\*)/.test(lines[0])) {
    return {
      value: lines.some((line) => HUMBLE_LINE.test(line))
        ? convertHumble(text)
        : convertEasylogging(text, defaultLogFile),
    };
  }
  const json = parseJson(text);
  if (!isRecord(json.value) || !findName("elog", Object.keys(json.value))) return json;
  try {
    return { value: convertElog(json.value) };
  } catch (error) {
    throw error instanceof Mistake && typeof error.place === "object"
      ? new Mistake(error.message, json.lineOf(error.place))
      : error;
  }
}
