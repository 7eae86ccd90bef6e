import { type TimePart, timeFormatter } from "../time/strftime.js";
import type { Zone } from "../time/zone.js";
import { ByteBuffer } from "./byte-buffer.js";

/** Makes a writer of times, which encodes anew only when the time has changed. */
export function timeWriter(parts: readonly TimePart[], zone: Zone): (out: ByteBuffer, time: number) => void {
  const format = timeFormatter(parts, zone);
  const bytes = new ByteBuffer(128);
  let last = NaN;
  return (out, time) => {
    if (time !== last) {
      bytes.assign(format(time));
      last = time;
    }
    out.append(bytes);
  };
}
