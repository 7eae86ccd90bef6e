import { Capture } from "../../src/capture/capture.js";
import { DEFAULT_CAPTURE } from "../../src/capture/capture-settings.js";
import type { Value } from "../../src/events/log-event.js";
import { ownCopy } from "../../src/events/own-copy.js";
import type { Surroundings } from "./detectors/detector.js";
import { PERSONAL_DETECTORS, PHONE_KEYS } from "./detectors/personal.js";
import { DETECTORS } from "./detectors/table.js";
import { mayBeLabelled } from "./labels.js";
import { DEFAULT_KEYS, keyHint, keyTest } from "./secret-keys.js";
import { PathStep } from "./secret-paths.js";
import { type Spans, textSearch } from "./text-search.js";

export const TEXT_DETECTORS = /* @__PURE__ */ (() => ({ ...DETECTORS, ...PERSONAL_DETECTORS }))();

export type TextDetectorName = keyof typeof TEXT_DETECTORS;

export type DetectorName = TextDetectorName | "labels";

export const DETECTOR_NAMES = /* @__PURE__ */ (() => [...Object.keys(TEXT_DETECTORS), "labels"] as DetectorName[])();

export interface Exceptions {
  /** Keys that are not secret by their name. Detectors, and secrets found elsewhere in the event, still apply to their values. */
  readonly keys?: readonly string[];
  /** Detectors to switch off. */
  readonly detectors?: readonly DetectorName[];
}

export type Mask = (secret: Value, path: readonly string[]) => unknown;

interface Lists {
  readonly keys?: readonly string[];
  readonly paths?: readonly (readonly string[])[];
  readonly patterns?: readonly RegExp[];
}

export interface Settings extends Lists {
  readonly also?: Lists & { readonly detectors?: readonly TextDetectorName[] };
  readonly except?: readonly DetectorName[] | Exceptions;
  readonly mask?: string | Mask;
}

/** What a key says of its value, and whether it holds a secret itself. */
export interface KeyKind {
  readonly secret: boolean;
  /** Whether the user has named it, so that its value is secret whatever it is. */
  readonly isOwn: boolean;
  readonly labelled: boolean;
  readonly number: "card" | "id" | undefined;
  readonly spans: Spans | undefined;
  /** A plain word is the event's structure, even if somebody's password is the same word. */
  readonly isWord: boolean;
}

const MAX_REMEMBERED = 5000;
const LONGEST_REMEMBERED = 100;

export class MaskFailure extends Error {}

/** What one `redact` takes for a secret, and puts in its place. */
export class Rules implements Omit<Surroundings, "search"> {
  readonly isSecretKey: (key: string) => boolean;
  readonly isOwnKey: (key: string) => boolean;
  readonly mentionsKey: (text: string) => boolean;
  /** Absent if no text is secret. */
  readonly search: ((text: string) => Spans | undefined) | undefined;
  /** The same by the user's patterns alone, for a number that its key says is an id. */
  readonly searchOwn: Rules["search"];
  readonly paths: readonly PathStep[];
  readonly labels: boolean;
  readonly cards: boolean;
  /** Whether nothing but its path makes a value secret. */
  readonly pathsOnly: boolean;
  readonly given: string | Mask;
  private readonly kinds = new Map<string, KeyKind>();

  constructor({ keys, paths = [], patterns, also = {}, except: given = {}, mask = "[Redacted]" }: Settings) {
    const except: Exceptions = Array.isArray(given) ? { detectors: given } : (given as Exceptions);
    const isOn = (name: DetectorName): boolean => !except.detectors?.includes(name);
    const usual = patterns ? [] : (Object.keys(DETECTORS) as TextDetectorName[]);
    const names = [...new Set([...usual, ...(also.detectors ?? [])])].filter(isOn);
    const defaultGlobs = [...(keys ? [] : DEFAULT_KEYS), ...(names.includes("phones") ? PHONE_KEYS : [])];
    const ownGlobs = [...(keys ?? []), ...(also.keys ?? [])];
    const globs = [...defaultGlobs, ...ownGlobs];
    this.isSecretKey = keyTest(globs, except.keys);
    this.isOwnKey = keyTest(ownGlobs, except.keys);
    this.mentionsKey = keyHint(globs);
    const { isSecretKey, isOwnKey, mentionsKey } = this;
    const own = [...(patterns ?? []), ...(also.patterns ?? [])];
    const detectors = names.map((name) => TEXT_DETECTORS[name]);
    this.search = textSearch(detectors, own, { isSecretKey, isOwnKey, mentionsKey });
    this.searchOwn = textSearch([], own, { isSecretKey, isOwnKey, mentionsKey });
    this.paths = PathStep.of([...paths, ...(also.paths ?? [])]);
    this.labels = globs.length > 0 && isOn("labels");
    this.cards = names.includes("cards");
    this.pathsOnly = globs.length === 0 && !this.search;
    this.given = mask;
  }

  kindOf(key: string): KeyKind {
    let kind = this.kinds.get(key);
    if (kind) return kind;
    const number = /card|^pan$|^cc/i.test(key)
      ? "card"
      : /(?:^|[^a-zA-Z])[iI][dD]s?$|[a-z]I[dD]s?$/.test(key)
        ? "id"
        : undefined;
    kind = {
      secret: this.isSecretKey(key),
      isOwn: this.isOwnKey(key),
      labelled: this.labels && key.length < 40 && mayBeLabelled(key),
      number,
      spans: this.search?.(key),
      isWord: /^[a-zA-Z]{0,12}$/.test(key),
    };
    if (this.kinds.size === MAX_REMEMBERED) this.kinds.clear();
    if (key.length <= LONGEST_REMEMBERED && !kind.spans) this.kinds.set(ownCopy(key), kind);
    return kind;
  }

  mask(secret: Value, path: readonly string[]): Value {
    try {
      return typeof this.given === "string"
        ? this.given
        : new Capture(DEFAULT_CAPTURE).value(this.given(secret, [...path]));
    } catch (cause) {
      throw new MaskFailure("the mask threw", { cause });
    }
  }
}
