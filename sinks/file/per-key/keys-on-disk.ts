import { extname } from "node:path";
import { namesIn } from "../../../src/archives/naming.js";
import { expand, isTimed, pathsUnder, shapeOf, splitPattern } from "../../../src/archives/timed-naming.js";
import { escapeRegExp } from "../../../src/runtime/escape-reg-exp.js";

export const PLACEHOLDER = "{key}";

/** The keys, as they are spelt in names, that have a live file, or any file if the path has time flags. */
export function keysOnDisk(pattern: string): Set<string> {
  const expanded = expand(pattern);
  const { folder, segments } = splitPattern(expanded, (segment) => isTimed(segment) || segment.includes(PLACEHOLDER));
  const extension = /[%{]/.test(extname(expanded)) ? "" : extname(expanded);
  const [before, ...after] = shapeOf(expanded.slice(0, expanded.length - extension.length)).split(
    escapeRegExp(PLACEHOLDER),
  );
  const [number, gzip] = isTimed(expanded) ? [String.raw`(?:\.\d+)?`, String.raw`(?:\.gz)?`] : ["", ""];
  const key = String.raw`(?<key>[^/\\.](?:[^/\\.]|\.(?!\d))*?)`;
  const grammar = new RegExp(
    `^${before}${key}${after.join(String.raw`\k<key>`)}${number}${escapeRegExp(extension)}${gzip}$`,
  );
  const paths = pathsUnder(
    folder,
    segments.map(() => []),
    namesIn,
  );
  return new Set(paths.flatMap((path) => grammar.exec(path)?.groups!.key ?? []));
}
