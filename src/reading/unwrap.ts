import type { DraftFields } from "../events/fields.js";
import type { Fields } from "../events/log-event.js";

/** A line without what a container's runtime, or the tool that shows its log, has put around it. */
export interface Unwrapped {
  readonly line: string;
  readonly time: string | undefined;
  /** `container` and `stream`, as far as they are told. */
  readonly fields: DraftFields;
  /** Whether the runtime has split a long line here. */
  readonly isPartial: boolean;
}

const COMPOSE = String.raw`([\w.-]{1,200}(?:[-_]\d+ |(?= \| \{) |  ) {0,200})\|(?: |$)`;
const KUBECTL = String.raw`\[(pod/[^\s\]]{1,600})\] `;
const NANOSECONDS = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)`;
const STAMP = String.raw`(${NANOSECONDS}) (stdout|stderr) ([FP])(?: |$)|(?=.{29}Z )(${NANOSECONDS}) `;
const PREFIX = new RegExp(`^(?:${COMPOSE}|${KUBECTL})?(?:${STAMP})?`);

export function unwrapText(line: string): Unwrapped | undefined {
  const [prefix, service, pod, written, stream, tag, shown] = PREFIX.exec(line)!;
  const container = service?.trim() ?? pod;
  // In "ERROR   | text", the name is a level.
  if (prefix === "" || /^[A-Z]+$/.test(container ?? "")) return undefined;
  const fields = { ...(container && { container }), ...(stream && { stream }) };
  return { line: line.slice(prefix.length), time: written ?? shown, fields, isPartial: tag === "P" };
}

/** Docker's json-file. */
export function unwrapRecord({ log, stream, time, ...rest }: Fields): Unwrapped | undefined {
  if (typeof log !== "string" || (stream !== "stdout" && stream !== "stderr") || typeof time !== "string")
    return undefined;
  return { line: log.replace(/\r?\n$/, ""), time, fields: { stream, ...rest }, isPartial: !log.endsWith("\n") };
}
