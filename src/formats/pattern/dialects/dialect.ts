import { encoder } from "../../../runtime/utf8.js";
import { ERROR, rankOf } from "../../../events/level.js";
import type { Site, Value } from "../../../events/log-event.js";
import { pad } from "../../../messages/columns.js";
import { TIME_FLAGS } from "../../../time/time-flags.js";
import type { Zone } from "../../../time/zone.js";
import { parseLayout } from "../parse-layout.js";
import { type Layout, type Part, printed, reshaped, sequence } from "../part.js";
import { writeErrors, writeFields } from "../details.js";

/** A pattern that is being read, for a flag that reads on past its own name. */
export interface Reading {
  readonly layout: Layout;
  /** Takes what the expression matches at the current place, if it does. It must be sticky. */
  take(expression: RegExp): RegExpExecArray | null;
  /** Reads a pattern inside this one, up to the end of a group in parentheses. */
  nested(): Part;
  /** Set while colour is to be left out. */
  colorless: boolean;
}

/** What a flag stands for: a pattern in our own grammar, or what builds its part. */
export type Meaning = string | ((reading: Reading) => Part);

/** Another logger's pattern language, as a table onto our parts. */
export interface Dialect {
  /** By what follows the `%`. The longest name wins. */
  readonly flags: Readonly<Record<string, Meaning>>;
  /** Whether `%-8!l` pads and cuts a flag, and the flags that are cut in the middle rather than at the end. */
  readonly padding?: { readonly cutInMiddle: readonly string[] };
  /** What is left of the `%` of an unknown flag. All of it by default. */
  readonly unknown?: string;
  readonly zone?: Zone;
  /** Whether a whole line takes its level's colour, with no flag for that. */
  readonly colorsLines?: boolean;
}

const PADDING = /([-=]?)(?:(\d+)(!?))?/y;
const MAX_WIDTH = 64;
const MAX_NESTING = 8;

/** Flags that mean what they do to strftime. */
export const asStrftime = (letters: string): Record<string, Meaning> =>
  Object.fromEntries(
    [...letters].filter((letter) => letter in TIME_FLAGS).map((letter) => [letter, `{time:%${letter}}`]),
  );

/** The level, spelled as in a list from trace to fatal, and then for verbose events if they differ. */
export function levelAs(spellings: string): (reading: Reading) => Part {
  const names = spellings.split(" ");
  // Initials and other short forms are not the level's name, so `levelNames` leaves them.
  const isShort = names.every(({ length }) => length <= 3);
  return ({ layout }) => {
    const own = isShort ? {} : layout.levelNames;
    return printed(({ level, verbosity, lacks }) =>
      lacks?.includes("level") ? undefined : (verbosity && names[6]) || (own[level] ?? names[rankOf(level)]),
    );
  };
}

export const siteAs =
  (read: (site: Site) => Value): Meaning =>
  ({ layout }) =>
    printed(layout.site(read));

export function parseDialect(text: string, dialect: Dialect, layout: Layout): Part[] {
  const custom = Object.entries(layout.custom).map(([name, get]): [string, Meaning] => [name, () => printed(get)]);
  const flags = [...custom, ...Object.entries(dialect.flags)].sort(([a], [b]) => b.length - a.length);
  let at = 0;
  let depth = 0;
  const { messages, fieldLists, errorMessages } = layout;
  // The fields follow the first message, unless a flag or a placeholder of the user's prints them.
  let hasFieldsFlag = false;
  const fieldsAfterMessage: Part = (out, event, palette) => {
    if (!hasFieldsFlag) writeFields(out, event, palette);
  };
  let hasFields = Object.hasOwn(layout.custom, "fields") && text.includes("%fields");

  const reading: Reading = {
    layout,
    colorless: false,
    take(expression) {
      expression.lastIndex = at;
      const match = expression.exec(text);
      if (match) at = expression.lastIndex;
      return match;
    },
    nested() {
      if (depth === MAX_NESTING) return "";
      depth++;
      const part = sequence(readParts());
      depth--;
      return part;
    },
  };

  const build = (meaning: Meaning): Part =>
    typeof meaning === "string" ? sequence(parseLayout(meaning, layout)) : meaning(reading);

  function readFlag(): Part[] {
    const [, side, width, cuts] = (dialect.padding && reading.take(PADDING)) || [];
    let flag = flags.find(([name]) => text.startsWith(name, at));
    let cut = Boolean(cuts);
    if (!flag && cut) {
      // With no flag after it, the "!" was itself the flag.
      flag = ["", dialect.flags["!"]!];
      cut = false;
    }
    if (!flag) return [at === text.length ? "%" : (dialect.unknown ?? "%")];
    at += flag[0].length;
    const part = build(flag[1]);
    if (!width) return [part];
    // A message that is cut to a width is meant to take no more.
    if (cut && layout.messages > messages) hasFields = true;
    const size = Math.min(Number(width), MAX_WIDTH);
    const shorten = dialect.padding!.cutInMiddle.includes(flag[0]) ? cutMiddle : head;
    const align = side === "-" ? "<" : side === "=" ? "^" : ">";
    return [
      reshaped(part, (written) =>
        bytesOf(written) <= size
          ? pad(written, size - bytesOf(written), align)
          : cut
            ? shorten(written, size)
            : written,
      ),
    ];
  }

  function readParts(): Part[] {
    const parts: Part[] = [];
    for (let open = 0; at < text.length;) {
      const character = text[at++]!;
      if (character === "(") open++;
      if (character === ")" && depth > 0 && open-- === 0) break;
      parts.push(...(character === "%" ? readFlag() : [character]));
      if (hasFields || layout.messages === messages) continue;
      parts.push(fieldsAfterMessage);
      hasFields = true;
    }
    return parts;
  }

  const line = dialect.colorsLines ? [build("{color}"), ...readParts(), build("{/color}")] : readParts();
  hasFieldsFlag = layout.fieldLists > fieldLists;
  if (layout.messages === messages || (Object.hasOwn(layout.custom, "error") && text.includes("%error"))) return line;
  const hasErrorFlag = layout.errorMessages > errorMessages;
  // The flag prints the error's message from the level error up.
  return [
    ...line,
    (out, event, palette) => writeErrors(out, event, palette, hasErrorFlag && rankOf(event.level) >= ERROR),
  ];
}

// The C++ loggers measure text in bytes, so lines stay aligned with theirs only if we do.
const bytesOf = (text: string): number => (/^[\0-\x7f]*$/.test(text) ? text.length : encoder.encode(text).length);
const head = (text: string, size: number): string => text.slice(0, encoder.encodeInto(text, new Uint8Array(size)).read);
const reversed = (text: string): string => [...text].reverse().join("");

function cutMiddle(text: string, size: number): string {
  if (size <= 3) return ".".repeat(size);
  const before = (size - 3) >> 1;
  return `${head(text, before)}...${reversed(head(reversed(text), size - 3 - before))}`;
}
