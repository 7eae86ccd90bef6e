import { isLoggedError } from "./fields.js";
import { numberText } from "./number-text.js";
import type { LoggedError, Value } from "./log-event.js";

/** A value as it reads inside a message: text as it is, an error by its headline, any other object as JSON. */
export function valueText(value: Value): string {
  if (typeof value === "string") return value;
  if (typeof value === "number") return numberText(value);
  if (typeof value !== "object" || value === null) return String(value);
  return isLoggedError(value) ? headlineOf(value) : jsonText(value);
}

export function headlineOf({ name, message }: LoggedError): string {
  return message === "" ? name : `${name}: ${message}`;
}

export function jsonText(value: Value): string {
  return (
    JSON.stringify(value, (_, each: unknown) =>
      typeof each === "bigint" || (typeof each === "number" && !Number.isFinite(each)) ? String(each) : each,
    ) ?? "undefined"
  );
}
