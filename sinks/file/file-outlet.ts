import { Gatherer } from "../bytes/gatherer.js";
import type { Outlet } from "../sink.js";
import { type FileSettings, gatherOptions } from "./file-options.js";
import { LiveFile } from "./live-file.js";

/** Opens one file that never rotates. */
export function fileOutlet(name: string, path: string, settings: FileSettings): Outlet {
  const live = new LiveFile(name, path, settings);
  const gatherer = new Gatherer(gatherOptions(settings), (chunk) => {
    const file = live.current(chunk.count);
    if (file) live.write(file, chunk);
  });
  live.current();
  return {
    write: (event) => gatherer.add(event),
    release: () => gatherer.flush(),
    close() {
      gatherer.flush();
      live.close();
    },
  };
}
