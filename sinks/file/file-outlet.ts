import { Gatherer } from "../bytes/gatherer.js";
import type { Outlet } from "../sink.js";
import { type FileSettings, gatherOptions } from "./file-options.js";
import { LiveFile } from "./live-file.js";

/** Opens one file that never rotates. */
export function fileOutlet(name: string, path: string, settings: FileSettings): Outlet {
  const live = new LiveFile(name, path, settings);
  const gatherer = new Gatherer(gatherOptions(settings), (chunk, routine) => {
    const file = live.current(chunk.count, routine);
    if (file) live.write(file, chunk);
  });
  live.current();
  const block = (): void => live.appender.block?.();
  return {
    write: (event) => gatherer.add(event),
    release: () => gatherer.flush(),
    pending: () => live.appender.pending?.(),
    block,
    abandon: block,
    close() {
      gatherer.flush();
      live.close();
    },
  };
}
