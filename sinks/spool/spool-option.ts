import type { Frame } from "../../src/lifecycle/frame.js";
import { aSizeWithin } from "../../src/options/quantities.js";
import { optionsOf, readOptions, readValue } from "../../src/options/read-options.js";
import { anObject, type Rule } from "../../src/options/rule.js";
import { aPath, settlePath } from "../file/file-options.js";
import type { ShippingSettings } from "../shipping/send-policy.js";
import type { Transport } from "../shipping/transport.js";
import type { Outlet } from "../sink.js";
import { SpoolOutlet } from "./spool-outlet.js";

const DEFAULT_MAX_SIZE = 2 ** 30;

const aFolder: Rule<string> = {
  allowed: "the path of a folder",
  form: "path",
  read: (value) => aPath.read(typeof value === "string" ? value.replace(/[/\\]$/, "$&.") : value),
};

const RULES = { path: aFolder, maxSize: aSizeWithin(1024, Infinity) };

/** The option `spool`. Its working form opens a sink's outlet. */
export const aSpool: Rule<(frame: Frame, transport: Transport, settings: ShippingSettings) => Outlet> = {
  allowed: `${aFolder.allowed}, or an object with path and maxSize`,
  form: { either: [aFolder, optionsOf("spool", RULES)] },
  read(value) {
    const options = value instanceof URL || !anObject().read(value) ? aFolder.read(value) && { path: value } : value;
    if (!options) return undefined;
    const { path, maxSize = DEFAULT_MAX_SIZE } = readOptions("spool", options, RULES);
    const folder = settlePath("spool", readValue("spool", "path", path, aFolder));
    return (frame, transport, settings) => new SpoolOutlet(frame, transport, { ...settings, folder, maxSize });
  },
};
