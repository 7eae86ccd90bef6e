import type { Conventions, Found } from "../found.js";
import { klog, python } from "./level-first.js";
import { logfmtLine } from "./logfmt-line.js";
import { rfc3164, rfc5424 } from "./syslog-line.js";
import { tabbedLine } from "./tabbed-line.js";
import { textLine } from "./text-line.js";

/** The syntaxes other than JSON, the strictest first. Each gives nothing for a line that is not its own. */
const SYNTAXES = [logfmtLine, tabbedLine, rfc5424, rfc3164, klog, python, textLine];

export function readText(line: string, conventions: Conventions): Found | undefined {
  for (const syntax of SYNTAXES) {
    const event = syntax(line, conventions);
    if (event) return event;
  }
  return undefined;
}
