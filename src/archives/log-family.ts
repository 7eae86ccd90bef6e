import fs from "node:fs";
import { join, parse, resolve } from "node:path";
import { escapeRegExp } from "../runtime/escape-reg-exp.js";
import { ifAllowed } from "../runtime/if-allowed.js";
import { aTimePattern } from "../time/strftime.js";
import { LOCAL } from "../time/zone.js";
import { type ArchiveStyle, fixedNaming, STYLES } from "./fixed-naming.js";
import { headsAgree, openIfPresent } from "./log-file.js";
import { type Archive, compareOrder, GZIP, namesIn } from "./naming.js";
import { isTimed, resolvePattern, timedNaming } from "./timed-naming.js";

/** The archives of a rolling log, oldest first, and its live file. */
export interface Family {
  readonly archives: string[];
  readonly live: string;
}

const isPattern = (path: string): boolean => isTimed(path) && !fs.existsSync(path) && !!aTimePattern.read(path);

/** The files that a path stands for: with time flags all of its files, and otherwise the archives only if asked. */
export function filesOf(path: string, withArchives = false): Family {
  return withArchives || isPattern(path) ? familyOf(path) : { live: path, archives: [] };
}

/** Finds the files of a rolling log, under any of our naming styles, from the path that its sink was given. */
export function familyOf(path: string): Family {
  if (isPattern(path)) {
    const paths = distinct(timedNaming(resolvePattern(path), LOCAL).list(Infinity));
    return { live: paths.pop() ?? path, archives: paths };
  }
  // A sink rotates the file behind a link.
  const real = ifAllowed(() => fs.lstatSync(path).isSymbolicLink() && fs.realpathSync(path)) || resolve(path);
  const styles = Object.keys(STYLES) as ArchiveStyle[];
  return {
    live: path,
    archives: [
      ...datedByLogrotate(real),
      ...styles.flatMap((style) => distinct(fixedNaming(real, style, LOCAL).list(Infinity))),
      // logrotate's `start 0`
      ...[`${real}.0`, `${real}.0${GZIP}`].filter((each) => fs.existsSync(each)).slice(0, 1),
    ],
  };
}

const DATE = String.raw`\d{4}-?\d\d-?\d\d(?:-?\d{2,10})?`;

/** What logrotate's `dateext` puts after a name, or before its extension, where other marks could be another log's. */
export const [DATE_AFTER, DATE_WITHIN] = [`[-._]${DATE}`, `-${DATE}`];

function datedByLogrotate(path: string): string[] {
  const { dir, name, ext } = parse(path);
  const [stem, ending] = [name, ext].map(escapeRegExp);
  const form = new RegExp(`^${stem}(?:${ending}${DATE_AFTER}|${DATE_WITHIN}${ending})(?:\\.gz)?$`);
  const names = ifAllowed(() => namesIn(dir).filter((each) => form.test(each))) ?? [];
  // While one is being compressed, it is there twice.
  return names
    .filter((each) => !(each.endsWith(".gz") && names.includes(each.slice(0, -3))))
    .sort()
    .map((each) => join(dir, each));
}

/** An archive is there twice for a moment while it is compressed or moved, and after a kill until the next start. */
function distinct(archives: readonly Archive[]): string[] {
  const isDouble = ({ path, order }: Archive, index: number, sorted: Archive[]): boolean =>
    sorted
      .slice(Math.max(0, index - 3), index)
      .some((other) => compareOrder(order, other.order) === 0 && startAlike(path, other.path));
  // Of two, the plain one is read, which may hold more.
  return archives
    .toSorted((a, b) => compareOrder(a.order, b.order) || Number(a.compressed) - Number(b.compressed))
    .filter((...args) => !isDouble(...args))
    .map(({ path }) => path);
}

function startAlike(...paths: [string, string]): boolean {
  const [first, second] = paths.map((path) => {
    const file = openIfPresent(path);
    try {
      return file?.head() ?? Buffer.alloc(0);
    } catch {
      return Buffer.alloc(0);
    } finally {
      file?.close();
    }
  }) as [Buffer, Buffer];
  return headsAgree(first, second);
}
