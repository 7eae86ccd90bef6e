import type { ProgramEnd } from "./program-end.js";

/** A page has no exit. Its network sinks drain the operators at `pagehide`. */
export const programEnd: ProgramEnd | undefined = undefined;
