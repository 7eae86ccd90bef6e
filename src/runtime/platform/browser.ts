// What `#platform` is in browsers.
import type { Site } from "../../events/log-event.js";

export { printToDevtools as printUnconfigured } from "../../formats/devtools.js";

/** A page cannot read source maps without waiting. */
export const originalSite = (site: Site): Site => site;
