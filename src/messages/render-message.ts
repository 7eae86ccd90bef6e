import { MAX_EVENT_SIZE } from "../capture/capture-settings.js";
import { fieldAt } from "../events/fields.js";
import type { Fields, Value } from "../events/log-event.js";
import { applySpec } from "./apply-spec.js";
import type { Placeholder, Template } from "./template.js";
import { valueText } from "../events/value-text.js";

/**
 * Fills a template from the first `filling` arguments and from the fields, and appends the other arguments after
 * spaces. What is filled in is never read again, so a value cannot pass for a placeholder. `onValue` hears
 * where each value went.
 */
export function renderMessage(
  { parts, indexes }: Template,
  args: readonly Value[],
  fields: Fields,
  filling = (indexes.findLast((index) => index < args.length) ?? -1) + 1,
  onValue?: (source: number | string, start: number, text: string) => void,
): string {
  let message = "";
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index]!;
    // A placeholder can repeat, so a small template could otherwise build a message of any size.
    if (message.length > MAX_EVENT_SIZE) return message;
    const text = typeof part === "string" ? part : fill(part, args, fields, filling);
    if (onValue && typeof part !== "string" && text !== part.source) onValue(part.from, message.length, text);
    message += text;
  }
  for (let index = filling; index < args.length; index++) {
    const text = valueText(args[index]);
    if (message !== "") message += " ";
    onValue?.(index, message.length, text);
    message += text;
  }
  return message;
}

function fill(
  { source, from, spec, conversion }: Placeholder,
  args: readonly Value[],
  fields: Fields,
  filling: number,
): string {
  const value = valueFrom(from, args, fields, filling);
  if (typeof from === "number" ? from >= filling : value === undefined) return source;
  if (!spec) return valueText(value);
  // To C it is octal, and to the console any object.
  const isOctal = conversion === "o" && Number.isInteger(value);
  return applySpec(value, isOctal ? { ...spec, type: "o" } : spec, finder(args, fields, filling));
}

function valueFrom(from: number | string, args: readonly Value[], fields: Fields, filling: number): Value {
  return typeof from === "string" ? fieldAt(fields, from) : from < filling ? args[from] : undefined;
}

/** Apart from `fill`, where a closure would cost each placeholder an allocation. */
function finder(args: readonly Value[], fields: Fields, filling: number): (from: number | string) => Value {
  return (from) => valueFrom(from, args, fields, filling);
}
