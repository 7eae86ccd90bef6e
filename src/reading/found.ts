import type { DraftFields } from "../events/fields.js";
import type { DraftEvent } from "../events/log-event.js";
import type { Zone } from "../time/zone.js";
import type { Roles } from "./record-keys.js";

/** What a line says of its event. The time and the level stay undefined unless it states them. */
export type Found = Omit<DraftEvent, "time" | "level" | "fields"> & {
  time: number | undefined;
  level: DraftEvent["level"] | undefined;
  fields: DraftFields;
};

export const found = (message = "", fields: DraftFields = {}): Found => ({
  time: undefined,
  level: undefined,
  logger: "",
  message,
  fields,
});

/** How to read what a line leaves open. */
export interface Conventions {
  readonly zone: Zone;
  /** The keys of a format that we do not know. */
  readonly keys: Roles | undefined;
}
