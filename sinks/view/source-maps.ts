import { KeyTable } from "../../src/events/key-table.js";
import type { Site } from "../../src/events/log-event.js";
import { isInPackage } from "../../src/loggers/subscriber-site.js";

/** One mapping of a generated line. All four count from 0. */
type Segment = readonly [column: number, source: number, sourceLine: number, sourceColumn: number];

interface SourceMap {
  readonly sources: readonly string[];
  readonly lines: readonly (readonly Segment[])[];
}

const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const MAX_SCRIPTS = 500;

/** Follows places in a page's scripts to their source. Browsers do that for their devtools, but not for `Error.stack`. */
export class SourceMaps {
  private readonly maps = new KeyTable((script: string) => load(script).catch(() => undefined), MAX_SCRIPTS);

  /** The site as it is, if its script is a package's, is from another origin, or has no map. */
  async original(site: Site): Promise<Site> {
    const isOwnScript = site.file.startsWith(`${globalThis.location?.origin}/`) && !isInPackage(site.file);
    const map = isOwnScript ? await this.maps.get(site.file) : undefined;
    const segment = map?.lines[site.line - 1]?.findLast(([column]) => column < (site.column ?? 1));
    const file = segment && map!.sources[segment[1]];
    return file ? { ...site, file, line: segment[2] + 1, column: segment[3] + 1 } : site;
  }
}

async function load(script: string): Promise<SourceMap | undefined> {
  const code = await (await fetch(script)).text();
  const link = /^\/\/# sourceMappingURL=(\S+)/.exec(code.slice(code.lastIndexOf("//# sourceMappingURL=")))?.[1];
  const url = link === undefined ? undefined : new URL(link, script);
  if (!url || (url.protocol !== "data:" && url.origin !== location.origin)) return undefined;
  const { sources, mappings } = (await (await fetch(url)).json()) as { sources: string[]; mappings: string };
  return {
    sources: sources.map((source) => source?.replace(/^webpack:\/\/[^/]*\/(\.\/)?/, "")),
    lines: decode(mappings),
  };
}

/** Each number is a difference from the segment before. Only the generated column starts again on each line. */
function decode(mappings: string): Segment[][] {
  let [source, sourceLine, sourceColumn] = [0, 0, 0];
  return mappings.split(";").map((line) => {
    const segments: Segment[] = [];
    let column = 0;
    for (const text of line.split(",")) {
      const numbers = decodeNumbers(text);
      column += numbers[0] ?? 0;
      if (numbers.length < 4) continue;
      source += numbers[1]!;
      sourceLine += numbers[2]!;
      sourceColumn += numbers[3]!;
      segments.push([column, source, sourceLine, sourceColumn]);
    }
    return segments;
  });
}

/** Base64 VLQ: a digit has five bits of the number and one that says more follow. The number's lowest bit is its sign. */
function decodeNumbers(text: string): number[] {
  const numbers: number[] = [];
  let [value, shift] = [0, 0];
  for (const character of text) {
    const digit = BASE64.indexOf(character);
    value |= (digit & 31) << shift;
    shift += 5;
    if (digit & 32) continue;
    numbers.push(value & 1 ? -(value >>> 1) : value >>> 1);
    value = shift = 0;
  }
  return numbers;
}
