/** Tells of a secret, from one index of the text up to another. */
export type Found = (from: number, to: number) => void;

export interface Surroundings {
  isSecretKey(key: string): boolean;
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

/**
 * Finds what some patterns match. The secret is the group `secret`, or else the whole. It must pass `accept`, and a
 * group `key` must be a secret key. Each pattern needs the flags `d` and `g`.
 */
export function matching(patterns: readonly RegExp[], accept?: (secret: string) => boolean): Detector["find"] {
  return (text, found, { isSecretKey }) => {
    for (const pattern of patterns) {
      for (const match of text.matchAll(pattern)) {
        const [from, to] = match.indices!.groups?.secret ?? match.indices![0]!;
        const key = match.groups?.key;
        if ((key === undefined || isSecretKey(key)) && (accept?.(text.slice(from, to)) ?? true)) found(from, to);
      }
    }
  };
}
