import { type TimePart, timeFormatter } from "../time/strftime.js";
import type { Zone } from "../time/zone.js";
import { type ByteBuffer, constant } from "./byte-buffer.js";

/** Makes a writer of times. Where a time ends in its milliseconds, all before them is encoded once a second. */
export function timeWriter(parts: readonly TimePart[], zone: Zone): (out: ByteBuffer, time: number) => void {
  const endsInMilliseconds =
    parts.findIndex((part) => typeof part === "number") === parts.length - 1 && parts.at(-1) === 3;
  const format = timeFormatter(endsInMilliseconds ? parts.slice(0, -1) : parts, zone);
  let bytes = constant("");
  let last = NaN;
  return (out, time) => {
    const instant = endsInMilliseconds && typeof time === "number" ? Math.floor(time / 1000) * 1000 : time;
    if (instant !== last) {
      bytes = constant(format(instant));
      last = instant;
    }
    out.append(bytes);
    if (!endsInMilliseconds) return;
    const milliseconds = (time - instant) | 0;
    out.byte(0x30 + ((milliseconds / 100) | 0));
    out.byte(0x30 + (((milliseconds / 10) | 0) % 10));
    out.byte(0x30 + (milliseconds % 10));
  };
}
