import { isHarmless } from "../harmless-values.js";

/** Tells of a secret, from one index of the text up to another. */
export type Found = (from: number, to: number) => void;

export interface Surroundings {
  isSecretKey(key: string): boolean;
  /** Whether a key is secret whatever its value, because the user has named it. */
  isOwnKey(key: string): boolean;
  /** Whether a text holds a word that could be such a key. */
  mentionsKey(text: string): boolean;
  /** Runs all the detectors on another text, as on this one decoded. */
  search(text: string, found: Found): void;
}

/**
 * One kind of secret in text. Each takes time linear in the text: its expressions either cannot fail once they have
 * started, or have a bounded reach.
 */
export interface Detector {
  /** A text that has none of these is not searched. See `signScan`. */
  readonly signs: readonly string[];
  /** Nor is one that does not match this, where the signs are common. */
  readonly hint?: Pick<RegExp, "test">;
  find(text: string, found: Found, surroundings: Surroundings): void;
}

type Accept = (secret: string, match: RegExpMatchArray, isSecretKey: (key: string) => boolean) => boolean;

/**
 * Finds what some patterns match. The secret is the group `secret`, or else the whole. It must pass `accept`, and a
 * group `key` must be a secret key, for which the value is not harmless. Each pattern needs the flags `d` and `g`.
 */
export function matching(patterns: readonly RegExp[], accept?: Accept): Detector["find"] {
  return (text, found, { isSecretKey, isOwnKey }) => {
    for (const pattern of patterns) {
      for (const match of text.matchAll(pattern)) {
        const [from, to] = match.indices!.groups?.secret ?? match.indices![0]!;
        const key = match.groups?.key;
        const secret = text.slice(from, to);
        if (key !== undefined && (!isSecretKey(key) || (!isOwnKey(key) && isHarmless(key, secret)))) continue;
        if (accept?.(secret, match, isSecretKey) ?? true) found(from, to);
      }
    }
  };
}

/** One search that runs several. */
export function inTurn(...searches: Detector["find"][]): Detector["find"] {
  return (text, found, surroundings) => {
    for (const find of searches) find(text, found, surroundings);
  };
}
