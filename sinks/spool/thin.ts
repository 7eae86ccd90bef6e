import fs from "node:fs";
import { FATAL } from "../../src/events/level.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { removeFromSpool, renameInSpool } from "../file/custody.js";
import { GAP, recordOf, type SpoolRecord } from "./record.js";
import type { Segment } from "./segment.js";
import type { Stream } from "./stream.js";

export const EVERY_LEVEL = FATAL;

export const isUnderWay = ({ cursor, taken }: Stream, { first, position }: Segment): boolean =>
  Math.max(cursor, first) < Math.min(taken, position.serial);

/** Takes the events up to a level out of a segment, and counts them. Those that are under way stay. */
export function thin(stream: Stream, segment: Segment, level: number): void {
  const { first, end } = segment;
  if (level === EVERY_LEVEL && end !== undefined && !segment.hasGaps && !isUnderWay(stream, segment)) {
    stream.drop(segment, end);
    return stream.faults.lost(Math.max(0, end - Math.max(first, stream.taken)));
  }

  const copy = new Copy(first, stream.seed);
  if (isUnderWay(stream, segment))
    segment.scan(0, stream.seed, (record) => {
      if (record.serial >= stream.cursor && record.serial < stream.taken && record.level !== GAP) copy.keep(record);
      return record.next < stream.taken;
    });
  const position = { offset: copy.size, serial: copy.next };
  let dropped = 0;
  let lowest = Infinity;
  const reached = stream.walk(segment, (record) => {
    if (record.level <= level) dropped++;
    else if (record.level !== GAP) lowest = Math.min(lowest, copy.keep(record).level);
    return true;
  });
  if (reached.offset < segment.size) return;

  if (copy.size === 0) {
    stream.drop(segment, reached.serial);
  } else if (dropped > 0 || copy.size - position.offset < segment.size - segment.position.offset) {
    copy.skipTo(reached.serial);
    replace(segment, Buffer.concat(copy.parts));
    Object.assign(segment, { size: copy.size, position, hasGaps: true });
  }
  segment.lowest = lowest;
  stream.faults.lost(dropped);
}

/** Some of a segment's records, with a gap record for each run that is left out, so that none passes for damage. */
class Copy {
  readonly parts: Buffer[] = [];
  size = 0;

  constructor(
    public next: number,
    private readonly seed: number,
  ) {}

  keep(record: SpoolRecord): SpoolRecord {
    this.skipTo(record.serial);
    this.add(record.bytes.subarray(record.start, record.end), record.next);
    return record;
  }

  skipTo(serial: number): void {
    if (serial > this.next) this.add(recordOf(this.next, GAP, String(serial - this.next), this.seed), serial);
  }

  private add(part: Buffer, next: number): void {
    this.parts.push(part);
    this.size += part.length;
    this.next = next;
  }
}

function replace(segment: Segment, bytes: Buffer): void {
  const path = segment.place as string;
  const draft = path.replace(/spool$/, "thinned");
  try {
    fs.writeFileSync(draft, bytes, { mode: 0o600 });
    segment.finish();
    renameInSpool(draft, path);
  } finally {
    ifAllowed(() => removeFromSpool(draft));
  }
}
