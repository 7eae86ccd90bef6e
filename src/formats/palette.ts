import type { Level } from "../events/level.js";

/** The terminal codes that switch a look on and off. */
export type Style = readonly [open: string, close: string];

/** The looks that a terminal sink lends to a format. Without a palette a format writes no colour. */
export interface Palette {
  readonly levels: Readonly<Record<Level, Style>>;
  readonly faint: Style;
  readonly logger: Style;
  /** The look of the whole line, under the others. */
  readonly line: Style | undefined;
}

export const PLAIN: Style = ["", ""];
