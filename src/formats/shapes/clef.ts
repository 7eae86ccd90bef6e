import { takeTraceLink } from "../../events/trace-link.js";
import type { Fields, LogEvent } from "../../events/log-event.js";
import { renderMessage } from "../../messages/render-message.js";
import { templateOf } from "../../messages/template-of.js";
import { withParts } from "../all-fields.js";
import { detailsOf, stackText } from "./error-parts.js";
import { type JsonShape, OWN_SHAPE } from "./json-shape.js";

const LEVEL_NAMES = ["Verbose", "Debug", "Information", "Warning", "Error", "Fatal"];

/** The compact log event format of Serilog and Seq. Its own keys start with `@`, so a field's is doubled. */
export const clef: JsonShape = {
  ...OWN_SHAPE,
  keys: { time: "@t", level: "@l", logger: "SourceContext", message: "@m", error: "@x" },
  level: (_, rank) => LEVEL_NAMES[rank]!,
  error: stackText,
  arrange(fields, event) {
    const { site, thread, verbosity, error } = event;
    const link = takeTraceLink(fields);
    const escaped = Object.fromEntries(Object.entries(fields).map(([key, value]) => [key.replace(/^@/, "@@"), value]));
    const err = error && detailsOf(error);
    return withParts(escaped, {
      ...templateParts(event),
      "@tr": link?.traceId,
      "@sp": link?.spanId,
      verbosity,
      site,
      thread,
      err,
    });
  },
};

/**
 * The message's template in Serilog's grammar, by which Seq tells kinds of events apart. A value with no name is the
 * property `0`, `1` and so on. A message that has been changed since it was rendered has no template.
 */
function templateParts({ template, args, fields, message }: LogEvent): Fields {
  if (typeof template !== "string" || !Array.isArray(args)) return {};
  const parsed = templateOf(template);
  let text = "";
  let copied = 0;
  const escaped = (to?: number): string => message.slice(copied, to).replace(/[{}]/g, "$&$&");
  const rendered = renderMessage(parsed.strict ?? parsed, args, fields);
  const fitting = rendered === message ? (parsed.strict ?? parsed) : parsed;
  const whole = renderMessage(fitting, args, fields, undefined, (source, start, value) => {
    text += `${escaped(start)}{${source}}`;
    copied = start + value.length;
  });
  return whole === message ? { "@mt": text + escaped(), ...(args as object) } : {};
}
