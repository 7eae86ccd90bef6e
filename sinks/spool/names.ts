import { join } from "node:path";

/** The format of a spool's files. Every name starts with it. */
export const VERSION = "v1";

/** The owner of a claim that anybody may take. */
export const NOBODY = "free";

const NAME = /^((v\d+)\.([a-z]+)\.([\da-f]{8})\.([\da-f]{32}))\.([\w-]+)\.(spool|claim|thinned)$/;

/** A run is what one sink wrote from its subscribe to its end. This is the start of its files' names. */
export interface RunName {
  readonly version: string;
  readonly kind: string;
  /** A hash of where it is bound. */
  readonly destination: string;
  readonly token: string;
}

/** A run as the folder shows it. */
export interface ListedRun extends RunName {
  readonly claims: { readonly owner: string; readonly path: string }[];
  /** Oldest first. */
  readonly segments: { readonly first: number; readonly path: string }[];
  /** Copies that a kill left unfinished. */
  readonly scraps: string[];
}

export const pathOf = (folder: string, { version, kind, destination, token }: RunName, ending: string): string =>
  join(folder, [version, kind, destination, token, ending].join("."));

export const segmentEnding = (first: number): string => `${first.toString(16).padStart(12, "0")}.spool`;

/** A checksum starts from its run's token, so that no text in an event can pass for a record. */
export const seedOf = ({ token }: RunName): number => parseInt(token.slice(-8), 16);

/** The runs among the names in a folder, oldest first, whose tokens are wanted. Other files are none of ours. */
export function runsAmong(folder: string, names: string[], isWanted: (token: string) => boolean): ListedRun[] {
  const runs = new Map<string, ListedRun>();
  for (const name of names.sort()) {
    const [, run, version = "", kind = "", destination = "", token = "", part = "", type] = NAME.exec(name) ?? [];
    if (run === undefined || !isWanted(token)) continue;
    if (!runs.has(run)) runs.set(run, { version, kind, destination, token, claims: [], segments: [], scraps: [] });
    const { claims, segments, scraps } = runs.get(run)!;
    const path = join(folder, name);
    if (type === "spool" && /^[\da-f]{12}$/.test(part)) segments.push({ first: parseInt(part, 16), path });
    else if (type === "claim") claims.push({ owner: part, path });
    else if (type === "thinned") scraps.push(path);
  }
  return [...runs.values()].sort((a, b) => (a.token < b.token ? -1 : 1));
}
