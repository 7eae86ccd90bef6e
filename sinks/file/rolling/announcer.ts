import { statIfPresent } from "../../../src/archives/descriptors.js";
import { reportFailure } from "../../../src/diagnostics/diagnostics.js";
import type { Frame } from "../../../src/lifecycle/frame.js";
import { detached } from "../../../src/runtime/detached.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import { completionOf } from "../../../src/runtime/async-result.js";
import type { Archives } from "./archives.js";
import type { RollingSettings } from "./rolling-options.js";

/**
 * Has all writers leave an archive as it is, and returns what tells `onArchive` of it. The hold ends when that has
 * settled, and if it took a while, `afterwards` is called.
 */
export function prepareAnnouncement(
  frame: Frame,
  archives: Archives,
  path: string,
  { onArchive }: RollingSettings,
  afterwards: () => void,
): () => void {
  const stats = onArchive && ifAllowed(() => statIfPresent(path));
  if (!stats) return () => {};
  const hold = archives.marks.make("hold", stats);
  const report = (error: unknown): void => reportFailure(frame.name, error);

  return () => {
    let result: Promise<unknown> | undefined;
    try {
      const size = statIfPresent(path)?.size;
      if (size !== undefined) result = detached(() => completionOf(onArchive({ path, size })));
    } catch (error) {
      report(error);
    }
    if (!result) return hold.remove();
    const work = frame.beginWork();
    const letGo = frame.addBuffer({ discard: hold.remove });
    const finish = (): void => work.end(() => (letGo(), hold.remove(), afterwards()));
    result.then(finish, (error: unknown) => (report(error), finish()));
  };
}
