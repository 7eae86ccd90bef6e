import { aSizeWithin, type Size } from "../options/quantities.js";
import { optionsOf } from "../options/read-options.js";
import { accepting, aCount, anInteger, listOf, type Rule } from "../options/rule.js";

/** What is past a limit is cut, with a marker that says how much is missing. */
export interface Limits {
  /** Levels of nesting. 16 by default. */
  readonly depth?: number;
  /** Entries in one object, array, Map or Set. 1,000 by default. */
  readonly entries?: number;
  /** 64 KiB by default. */
  readonly stringSize?: Size;
  /** 1 MiB by default. */
  readonly eventSize?: Size;
}

/** A class, and what to log in place of its instances. */
export type Serializer = readonly [
  type: abstract new (...args: never[]) => unknown,
  serialize: (value: never) => unknown,
];

export interface CaptureSettings {
  readonly depth: number;
  readonly entries: number;
  readonly stringSize: number;
  readonly eventSize: number;
  readonly serializers: readonly Serializer[];
}

export const MAX_DEPTH = 200;
export const MAX_EVENT_SIZE = 16 * 2 ** 20;

export const DEFAULT_CAPTURE: CaptureSettings = {
  depth: 16,
  entries: 1000,
  stringSize: 64 * 2 ** 10,
  eventSize: 2 ** 20,
  serializers: [],
};

export const someLimits = optionsOf("limits", {
  depth: anInteger(1, MAX_DEPTH),
  entries: aCount,
  stringSize: aSizeWithin(1, MAX_EVENT_SIZE),
  eventSize: aSizeWithin(1, MAX_EVENT_SIZE),
});

const pairs = listOf(
  accepting<Serializer>(
    "a pair of a class and a function",
    (pair) => Array.isArray(pair) && typeof pair[0]?.prototype === "object" && typeof pair[1] === "function",
  ),
);

export const someSerializers: Rule<Serializer[]> = {
  allowed: pairs.allowed,
  read: (value) => pairs.read(value instanceof Map ? [...value] : value),
};
