import fs from "node:fs";
import { ifAllowed } from "../../src/runtime/if-allowed.js";

/** What a new file takes over from the one whose place it takes. */
export interface Likeness {
  readonly mode?: number | undefined;
  readonly uid?: number | undefined;
  readonly gid?: number | undefined;
}

export const likenessOf = ({ mode, uid, gid }: fs.Stats): Likeness => ({ mode: mode & 0o777, uid, gid });

/** Gives a file that we have just made its mode, owner and group, each as far as that is allowed. */
export function makeLike(descriptor: number, { mode, uid, gid }: Likeness): void {
  if (mode !== undefined) ifAllowed(() => fs.fchmodSync(descriptor, mode));
  if (uid === undefined || gid === undefined || !process.geteuid) return;
  ifAllowed(() => fs.fchownSync(descriptor, process.geteuid!() === 0 ? uid : -1, gid));
}
