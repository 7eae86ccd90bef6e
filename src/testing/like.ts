import type { LogEvent } from "../events/log-event.js";
import { readValue } from "../options/read-options.js";
import { anObject } from "../options/rule.js";
import { type Matcher, sameValue } from "./same-value.js";

/** Some parts of an event. Objects may leave keys out at any depth, and a RegExp stands for any text that it matches. */
export type EventParts = Readonly<Partial<Record<keyof LogEvent, unknown>>>;

export class Like implements Matcher {
  /** With this and the methods below, Jest and Vitest print it in a failure. */
  readonly $$typeof = Symbol.for("jest.asymmetricMatcher");

  constructor(readonly sample: EventParts) {}

  asymmetricMatch(actual: unknown): boolean {
    return sameValue(actual, this.sample, true);
  }

  toString(): string {
    return "ObjectContaining";
  }

  toJSON(): object {
    return { like: this.sample };
  }
}

/**
 * An expected value that matches any event with these parts. It works in `marbles`, and in Jest's and Vitest's `toEqual`.
 *
 * @example expectObservable(output$).toBe("-a", { a: like({ level: "warn", fields: { zone: "a" } }) })
 */
export function like(parts: EventParts): LogEvent {
  // Typed as an event, so that it may stand wherever one is expected.
  return new Like(readValue("like", "parts", parts, anObject())) as unknown as LogEvent;
}
