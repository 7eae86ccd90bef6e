import type { Site } from "../../src/events/log-event.js";
import { Ring } from "../../src/events/ring.js";
import type { SubscriberStacks } from "../../src/loggers/subscriber-site.js";

/** An event that is ready to be posted. */
export interface Line {
  readonly text: string;
  /** The lane that the event opens or ends. */
  readonly opens?: string | undefined;
  readonly ends?: string | undefined;
  readonly stacks?: SubscriberStacks | undefined;
  site?: Site | undefined;
}

const MAX_LINES = 50_000;
const MAX_CHARACTERS = 16 * 2 ** 20;

/** What waits for the viewer. Past its bounds the oldest lines go. */
export class ViewBacklog {
  private readonly lines = new Ring<Line>();
  private characters = 0;
  /** The subscribes that have left the backlog and whose ends have not. A viewer that starts later needs them to see a leak. */
  private readonly openLanes = new Map<string, Line>();
  private openCharacters = 0;

  get size(): number {
    return this.lines.size;
  }

  push(line: Line): void {
    this.lines.push(line);
    this.characters += charactersOf(line);
    while (this.lines.size > MAX_LINES || this.characters > MAX_CHARACTERS) this.shift();
  }

  /** The oldest lines, up to a length. There is at least one, unless the backlog is empty. */
  take(maxCharacters: number): Line[] {
    const taken: Line[] = [];
    for (let room = maxCharacters; this.size > 0 && (taken.length === 0 || this.lines.first()!.text.length <= room);) {
      room -= this.lines.first()!.text.length + 1;
      taken.push(this.shift());
    }
    return taken;
  }

  /** Puts the subscribes of the open lanes back in front, for a new viewer that has been sent only `sent`. */
  repeatOpenLanes(sent: readonly Line[]): void {
    const known = new Set(sent);
    const repeated = [...this.openLanes.values()].filter((line) => !known.has(line));
    const waiting = this.lines.drain();
    for (const line of [...repeated, ...waiting]) this.lines.push(line);
    for (const line of repeated) this.characters += charactersOf(line);
  }

  private shift(): Line {
    const line = this.lines.shift()!;
    this.characters -= charactersOf(line);
    const ended = this.openLanes.get(line.ends!);
    if (ended) {
      this.openLanes.delete(line.ends!);
      this.openCharacters -= charactersOf(ended);
    } else if (line.opens && !this.openLanes.has(line.opens) && this.openCharacters < MAX_CHARACTERS) {
      this.openLanes.set(line.opens, line);
      this.openCharacters += charactersOf(line);
    }
    return line;
  }
}

const charactersOf = ({ text, stacks }: Line): number => text.length + (stacks?.subscribed.length ?? 0);
