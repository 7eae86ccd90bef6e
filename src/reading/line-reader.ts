import { rankOf } from "../events/level.js";
import type { LogEvent } from "../events/log-event.js";
import { type Conventions, type Found, found } from "./found.js";
import { eventOf, unparsed, within } from "./parse-line.js";
import { withoutColors } from "./read-level.js";
import { readTime } from "./read-time.js";
import { attach, continues, STARTS_INDENTED } from "./stack-lines.js";
import { peekLevel, readJson, recordOf } from "./syntaxes/json-line.js";
import { readText, unnested } from "./syntaxes/table.js";
import { type Unwrapped, unwrapRecord, unwrapText } from "./unwrap.js";
import { ownCopy } from "../events/own-copy.js";

export interface ReaderSettings extends Conventions {
  /** Whether lines come as they are logged, so that one with no time has the present. */
  readonly isLive?: boolean;
  /** Lines that are plainly below this rank may be passed over unparsed. */
  readonly threshold?: number | undefined;
}

/** The most characters of a line. */
export const LONGEST_LINE = 16 * 2 ** 20;

const MAX_STACK_LINES = 1000;
const MAX_PARTIALS = 16;

/** Turns lines into events: wrappers first, then a syntax, each line by itself. It holds an event that a stack may follow. */
export class LineReader {
  private time = 0;
  private held: { readonly event: Found; readonly origin: string; readonly lines: string[]; size: number } | undefined;
  /** The lines that a container's runtime has begun, by their origin. */
  private readonly partials = new Map<string, Unwrapped>();

  constructor(
    private readonly emit: (event: LogEvent) => void,
    private readonly settings: ReaderSettings,
  ) {}

  get isHolding(): boolean {
    return this.held !== undefined;
  }

  read(line: string): void {
    const { threshold, keys } = this.settings;
    const level = threshold && !keys ? peekLevel(line) : undefined;
    if (level && rankOf(level) < threshold!) return this.release();
    const record = recordOf(line);
    // An event's texts are slices of its line, which would keep the whole chunk alive.
    if (!record) line = ownCopy(withoutColors(line));
    const wrapped = record ? record.log !== undefined && unwrapRecord(record) : unwrapText(line);
    if (wrapped) this.readWrapped(wrapped);
    else if (!record) this.readPlain(line, "", undefined);
    else if (record.MESSAGE === undefined) this.pass(readJson(line, record, this.settings));
    else this.pass(unnested(readJson(line, record, this.settings), this.settings));
  }

  /** Passes on the event that it holds. */
  release(): void {
    const { held } = this;
    if (!held) return;
    this.held = undefined;
    if (held.lines.length > 0) attach(held.event, held.lines);
    this.pass(held.event);
  }

  end(): void {
    for (const partial of [...this.partials.values()]) this.readWrapped({ ...partial, line: "", isPartial: false });
    this.release();
  }

  private readWrapped(piece: Unwrapped): void {
    const origin = `${piece.fields.container} ${piece.fields.stream}`;
    const begun = this.partials.get(origin);
    const whole = begun ? { ...begun, line: begun.line + piece.line } : piece;
    this.partials.delete(origin);
    if (piece.isPartial && whole.line.length < LONGEST_LINE && this.partials.size < MAX_PARTIALS)
      return void this.partials.set(origin, whole);
    const outer = { ...found("", whole.fields), time: readTime(whole.time, this.settings.zone) };
    const record = recordOf(whole.line);
    if (record) this.pass(within(readJson(whole.line, record, this.settings), outer));
    else this.readPlain(withoutColors(whole.line), origin, outer);
  }

  private readPlain(line: string, origin: string, outer: Found | undefined): void {
    const { held } = this;
    const hasRoom = held?.origin === origin && held.lines.length < MAX_STACK_LINES && held.size < LONGEST_LINE;
    if (hasRoom && continues(line, held.event, held.lines)) {
      held.size += line.length;
      return void held.lines.push(line);
    }
    if (line.trim() === "") return;
    const event = readText(STARTS_INDENTED.test(line) ? line.trimStart() : line, this.settings);
    // A progress bar ends in no line end, so the next line follows its last carriage return.
    const bar = event ? 0 : line.lastIndexOf("\r") + 1;
    if (bar > 0 && readText(line.slice(bar), this.settings)) {
      this.pass(outer ? within(found(line.slice(0, bar - 1)), outer) : unparsed(line.slice(0, bar - 1)));
      return this.readPlain(line.slice(bar), origin, outer);
    }
    if (!event && !outer) return this.pass(unparsed(line));
    this.release();
    const whole = event ?? found(line);
    this.held = { event: outer ? within(whole, outer) : whole, origin, lines: [], size: 0 };
  }

  private pass(parts: Found): void {
    this.release();
    const { isLive = false } = this.settings;
    const event = eventOf(parts, isLive ? Date.now() : this.time, isLive);
    this.time = event.time;
    this.emit(event);
  }
}
