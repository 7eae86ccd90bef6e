import type { LogEvent, Site, Value } from "../../events/log-event.js";
import { reportFailure } from "../../diagnostics/diagnostics.js";
import { sitesAreRecorded } from "../../loggers/call-site.js";
import { valueText } from "../../events/value-text.js";
import type { Zone } from "../../time/zone.js";
import { constant } from "../byte-buffer.js";
import type { Encoder } from "../format.js";
import type { LevelNames } from "../level-names.js";
import { writeText } from "../write-string.js";

/** A piece of a layout: fixed text, or what writes something of an event. */
export type Part = string | Encoder;

/** Reads something of an event. `undefined` prints as nothing. */
export type Getter = (event: LogEvent) => Value;

/** What the parts of one layout share while it is built. */
export class Layout {
  readonly needs = { site: false, microseconds: false };
  /** How many parts so far print the message, the fields, and the error's message. */
  messages = 0;
  fieldLists = 0;
  errorMessages = 0;
  /** Whether the part built last lies in a colour range. */
  inColor = false;
  private complained = false;

  constructor(
    readonly zone: Zone,
    /** The user's own placeholders. */
    readonly custom: Readonly<Record<string, Getter>>,
    readonly levelNames: LevelNames = {},
  ) {}

  /** Reads something of the call site, and says so once if no logger records sites. */
  site(read: (site: Site) => Value): Getter {
    this.needs.site = true;
    return ({ site }) => {
      if (site) return read(site);
      if (this.complained || sitesAreRecorded()) return undefined;
      this.complained = true;
      reportFailure(
        "pattern",
        new Error("this layout prints call sites, but no logger records them. Set the option callSite"),
      );
    };
  }
}

export function printed(get: Getter): Encoder {
  return (out, event) => {
    const value = get(event);
    if (value !== undefined) writeText(out, valueText(value));
  };
}

/** One part that writes several in turn. Fixed texts are joined and encoded once. */
export function sequence(parts: readonly Part[]): Encoder {
  const joined: Part[] = [];
  for (const part of parts) {
    if (typeof part === "string" && typeof joined.at(-1) === "string") joined[joined.length - 1] += part;
    else if (part !== "") joined.push(part);
  }
  const steps = joined.map((part) => (typeof part === "string" ? constant(part) : part));
  return (out, event, palette) => {
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index]!;
      if (typeof step === "function") step(out, event, palette);
      else out.append(step);
    }
  };
}

/** A part whose text is changed after it has been written, as padding needs. */
export function reshaped(part: Part, change: (text: string) => string): Part {
  if (typeof part === "string") return change(part);
  return (out, event, palette) => {
    const start = out.length;
    part(out, event, palette);
    const text = out.text(start);
    out.length = start;
    out.utf8(change(text));
  };
}

export const baseName = (path: string): string =>
  path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
