import type { LogEvent } from "../../src/events/log-event.js";
import { encoderOf, textOf } from "../../src/formats/format.js";
import { sizeOf } from "../../src/capture/size-of.js";
import type { Parcel, Transport } from "./transport.js";

export type Pack = (event: LogEvent, serial: number) => Parcel;

/** Makes a transport's parcels. */
export function packerOf({ format }: Transport): Pack {
  if (!format) return (event, serial) => ({ level: event.level, serial, text: "", bytes: sizeOf(event), event });
  const encode = encoderOf(format);
  return (event, serial) => {
    let bytes = 0;
    const text = textOf((out) => {
      encode(out, event, undefined);
      bytes = out.length;
    });
    return { level: event?.level, serial, text, bytes, event: undefined };
  };
}
