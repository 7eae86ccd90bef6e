import {
  backgroundColorNames,
  Chalk,
  type ChalkInstance,
  type ColorSupportLevel,
  foregroundColorNames,
  modifierNames,
} from "chalk";
import { createSupportsColor } from "supports-color";
import { byLevel, type Level } from "../../src/events/level.js";
import { defineRawFormat, encoderOf, type Format } from "../../src/formats/format.js";
import type { Palette, Style } from "../../src/formats/palette.js";
import { optionsOf } from "../../src/options/read-options.js";
import { accepting } from "../../src/options/rule.js";
import { type Descriptor, streamOf } from "./shared-pipe.js";

/**
 * For each level, chalk's style names, hex colours or ANSI codes, apart by spaces: `"bold magenta"`, `"#ff8800 underline"`,
 * `"\x1b[38;5;208m"`. `default` is the look of the text that has no other.
 */
export type LevelColors = Readonly<Partial<Record<Level | "default", string>>>;

/** Only the terminal's own eight colours, which its theme keeps readable. Yellow text is lost on white, so yellow is a ground. */
const DEFAULT_COLORS: Record<Level, string> = {
  trace: "dim",
  debug: "cyan",
  info: "green",
  warn: "black bgYellow",
  error: "bold red",
  fatal: "bold inverse red",
};

const NAMES: readonly string[] = [...modifierNames, ...foregroundColorNames, ...backgroundColorNames];
const HEX = /^#([\da-f]{3}){1,2}$/i;
/** Only codes that set a look are taken, as whole sequences or as their numbers: `\x1b[1;31m` or `1;31`. */
const ANSI = /^(?:(?:\x1b\[[\d;:]*m)+|\d[\d;:]*)$/;
const RESET = "\x1b[0m";

const aLook = accepting<string>(
  `hex colours, ANSI codes or names apart by spaces, from ${NAMES.join(", ")}`,
  (value) =>
    typeof value === "string" &&
    wordsOf(value).every((word) => NAMES.includes(word) || HEX.test(word) || ANSI.test(word)),
  "text",
);

export const someColors = optionsOf("colors", { ...byLevel(() => aLook), default: aLook });

/** The palette for a stream, if it gets colour. The option decides, else FORCE_COLOR, else NO_COLOR, else the stream. */
export function paletteFor(
  descriptor: Descriptor,
  color: boolean | undefined,
  colors: LevelColors,
): Palette | undefined {
  const { FORCE_COLOR, NO_COLOR } = process.env;
  if (color === false || (color === undefined && NO_COLOR && FORCE_COLOR === undefined)) return undefined;
  const stream = streamOf(descriptor);
  const support = createSupportsColor(stream, { sniffFlags: false });
  const detected = support && (stream.isTTY || FORCE_COLOR !== undefined || color) ? support.level : 0;
  const level = Math.max(detected, color ? 1 : 0) as ColorSupportLevel;
  if (level === 0) return undefined;

  const chalk = new Chalk({ level });
  const line = colors.default === undefined ? undefined : styleOf(colors.default, chalk);
  const style = (look: string): Style => {
    const [open, close] = styleOf(look, chalk);
    // Closing a look also ends the default one.
    return [open, close + (line?.[0] ?? "")];
  };
  return {
    levels: byLevel((name) => style(colors[name] ?? DEFAULT_COLORS[name])),
    faint: style("dim"),
    logger: style("magenta"),
    line,
  };
}

function styleOf(look: string, chalk: ChalkInstance): Style {
  let paint = chalk;
  let codes = "";
  for (const word of wordsOf(look)) {
    if (ANSI.test(word)) codes += /^\d/.test(word) ? `\x1b[${word}m` : word;
    else paint = HEX.test(word) ? paint.hex(word) : (paint[word as keyof ChalkInstance] as ChalkInstance);
  }
  const [open, close] = paint("|").split("|") as [string, string];
  return codes === "" ? [open, close] : [open + codes, RESET];
}

/** A format that writes its lines in the palette's default look, if there is one. */
export function inDefaultLook(format: Format, palette: Palette | undefined): Format {
  if (!palette?.line) return format;
  const [open, close] = palette.line;
  const encode = encoderOf(format);
  return defineRawFormat((out, event) => {
    out.ascii(open);
    encode(out, event, palette);
    out.ascii(close);
  });
}

function wordsOf(look: string): string[] {
  return look.split(/[\s.]+/).filter((word) => word !== "");
}
