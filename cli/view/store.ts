import { getHeapStatistics } from "node:v8";
import { LEVELS, rankOf } from "../../src/events/level.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { sizeOf } from "../../src/capture/size-of.js";
import { messageShape } from "./message-shape.js";
import { KINDS } from "./protocol.js";

/** An event with what makes it quick to find and to count. */
export interface Held extends LogEvent {
  readonly id: number;
  /** Its place among the KINDS. */
  readonly kind: number;
  readonly searchText: string;
  readonly shape: string;
}

/** Events are searched, counted and let go a block at a time. Only the last block grows. */
export interface Block {
  readonly firstId: number;
  readonly events: Held[];
  bytes: number;
  earliest: number;
  latest: number;
}

const BLOCK_EVENTS = 4096;
const BLOCK_BYTES = 4 * 2 ** 20;

/** What holding an event, and the answers about it, is taken to cost beside its data. */
const OVERHEAD = 100;

/** The newest events, within a gigabyte, or less where the heap is small. */
export class Store {
  readonly blocks: Block[] = [];
  nextId = 0;
  private bytes = 0;
  private readonly maxBytes = Math.min(2 ** 30, 0.3 * lastingHeap());
  private readonly shapes = new Map<string, string>();

  constructor(
    private readonly textOf: (event: LogEvent) => string,
    private readonly onForget: (firstId: number) => void,
  ) {}

  get firstId(): number {
    return this.blocks[0]?.firstId ?? 0;
  }

  add(event: LogEvent): Held {
    const { time, level, logger, message, fields, error, site, thread, lacks } = event;
    const kind = lacks?.includes("level") ? KINDS.indexOf("none") : LEVELS.length - 1 - rankOf(level);
    const block = this.openBlock();
    const [id, searchText, shape] = [this.nextId++, this.textOf(event), this.shapeOf(message)];
    const held = { time, level, logger, message, fields, error, site, thread, lacks, id, kind, searchText, shape };
    const bytes = sizeOf(event) + sizeOf(searchText) + OVERHEAD;
    block.events.push(held);
    block.bytes += bytes;
    if (!lacks?.includes("time")) {
      block.earliest = Math.min(block.earliest, time);
      block.latest = Math.max(block.latest, time);
    }
    for (this.bytes += bytes; this.bytes > this.maxBytes && this.blocks.length > 1;) {
      this.bytes -= this.blocks.shift()!.bytes;
      this.onForget(this.firstId);
    }
    return held;
  }

  find(id: number): Held | undefined {
    const block = this.blocks.findLast(({ firstId }) => firstId <= id);
    return block?.events[id - block.firstId];
  }

  /** The earliest and the latest time of the events before an id. */
  spanBefore(id: number): [earliest: number, latest: number] {
    const times = this.blocks.flatMap(({ firstId, events, earliest, latest }) =>
      firstId + events.length <= id
        ? [earliest, latest].filter(Number.isFinite)
        : events
            .slice(0, Math.max(0, id - firstId))
            .flatMap(({ time, lacks }) => (lacks?.includes("time") ? [] : time)),
    );
    return [Math.min(...times), Math.max(...times)];
  }

  private openBlock(): Block {
    const last = this.blocks.at(-1);
    if (last && last.events.length < BLOCK_EVENTS && last.bytes < BLOCK_BYTES) return last;
    this.shapes.clear();
    this.blocks.push({ firstId: this.nextId, events: [], bytes: 0, earliest: Infinity, latest: -Infinity });
    return this.blocks.at(-1)!;
  }

  private shapeOf(message: string): string {
    if (!this.shapes.has(message)) this.shapes.set(message, messageShape(message));
    return this.shapes.get(message)!;
  }
}

/** The heap's limit includes the room for new objects, which is up to 192 MB from Node 24 on, however small the rest is. */
function lastingHeap(): number {
  const limit = getHeapStatistics().heap_size_limit;
  return Math.max(limit - 192 * 2 ** 20, limit / 3);
}
