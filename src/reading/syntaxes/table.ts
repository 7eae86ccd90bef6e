import type { Conventions, Found } from "../found.js";
import { within } from "../parse-line.js";
import { readJson, recordOf } from "./json-line.js";
import { klog, logrus, python } from "./level-first.js";
import { logfmtLine } from "./logfmt-line.js";
import { rfc3164, rfc5424 } from "./syslog-line.js";
import { tabbedLine } from "./tabbed-line.js";
import { textLine } from "./text-line.js";

/** Gives nothing for a line that is not its own. */
type Syntax = (line: string, conventions: Conventions) => Found | undefined;

const firstOf =
  (...syntaxes: Syntax[]): Syntax =>
  (line, conventions) => {
    for (const syntax of syntaxes) {
      const event = syntax(line, conventions);
      if (event) return event;
    }
    return undefined;
  };

const readEntry = firstOf(rfc5424, rfc3164);
const readFields = firstOf(logfmtLine, tabbedLine);
const readWords = firstOf(klog, python, logrus, textLine);

const systemLog: Syntax = (line, conventions) => {
  const entry = readEntry(line, conventions);
  return entry && unnested(entry, conventions);
};

/** The syntaxes other than JSON, the strictest first. */
export const readText = firstOf(readFields, systemLog, readWords);

/** The message of a system log's entry may be a program's own line. All that a service prints is filed as info. */
export function unnested(entry: Found, conventions: Conventions): Found {
  const { message, level = "info" } = entry;
  const record = recordOf(message);
  if (record) return within(readJson(message, record, conventions), entry);
  const inner = level === "info" && (readFields(message, conventions) ?? readWords(message, conventions));
  return inner && inner.level ? within(inner, entry) : entry;
}
