import fs from "node:fs";
import { isSameFile } from "../archives/descriptors.js";
import { reportFailure } from "../diagnostics/diagnostics.js";
import { ifAllowed } from "../runtime/if-allowed.js";

/** For a file that has to wait for others: the check reports if its name no longer stands for the lines that it has now. */
export function rotationCheck(path: string): () => void {
  const look = (): fs.Stats | undefined => ifAllowed(() => fs.statSync(path));
  const before = look();
  return () => {
    const now = look();
    if (!before?.isFile() || !now || (isSameFile(now, before) && now.size >= before.size)) return;
    const reason =
      "the file was rotated while others were read, so lines may have been missed. Read it with its archives";
    reportFailure(`readLogs(${path})`, new Error(reason));
  };
}
