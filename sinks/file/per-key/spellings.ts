import { dirname } from "node:path";
import { hash } from "../../../operators/keys/hash.js";
import { isSameFile, statIfPresent } from "../../../src/archives/descriptors.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import { keysOnDisk, PLACEHOLDER } from "./keys-on-disk.js";

/**
 * Makes what keeps apart keys that differ only in letter case, where the file system does not. The spelling that came
 * first has the plain name, as it does elsewhere, and any other gets a mark, as in `ann~1f3a9c`.
 */
export function spellings(pattern: string, pathOf: (part: string) => string): (part: string) => string {
  if (!ignoresCase(dirname(pattern.split(PLACEHOLDER)[0]!.replaceAll("%%", "%") + "x"))) return (part) => part;
  const first = new Map<string, string>();
  const learn = (part: string): unknown => first.has(fold(part)) || first.set(fold(part), part);
  const learnFromDisk = (): void => ifAllowed(() => keysOnDisk(pattern))?.forEach(learn);
  learnFromDisk();
  return (part) => {
    // Another process may have made the file since.
    if (!first.has(fold(part)) && ifAllowed(() => statIfPresent(pathOf(part)))) learnFromDisk();
    learn(part);
    return first.get(fold(part)) === part ? part : `${part}~${hash(part).toString(16)}`;
  };
}

const fold = (text: string): string => text.toLowerCase().toUpperCase();

/** Asks the nearest folder that exists whether it also answers to its name in the other case. */
function ignoresCase(folder: string): boolean {
  const stats = ifAllowed(() => statIfPresent(folder));
  const other = folder.replace(/[a-z](?=[^a-z]*$)/i, (letter) =>
    letter < "a" ? letter.toLowerCase() : letter.toUpperCase(),
  );
  if (stats && other !== folder)
    return isSameFile(
      ifAllowed(() => statIfPresent(other)),
      stats,
    );
  return folder === dirname(folder) ? process.platform === "win32" : ignoresCase(dirname(folder));
}
