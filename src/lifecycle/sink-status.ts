import { membersIn } from "./registry.js";

/** How far behind a sink is. */
export interface SinkStatus {
  /** The `source` of its diagnostics. */
  readonly name: string;
  /** How many events it has been given that are not yet confirmed, including those under way. */
  readonly waiting: number;
  /** What they take in its spool, or by an estimate in memory. */
  readonly bytes: number;
  /** Since when nothing has got through, in milliseconds since the epoch, or `undefined` if its last try succeeded. */
  readonly failingSince: number | undefined;
}

/**
 * The state of each open sink that has a queue or a spool, for health checks and metrics.
 *
 * @example const isHealthy = sinkStatus().every(({ failingSince }) => failingSince === undefined)
 */
export function sinkStatus(): SinkStatus[] {
  return membersIn().flatMap((member) => {
    const statuses = member.statuses?.() ?? [];
    if (statuses.length === 0) return [];
    const failing = statuses.flatMap(({ failingSince }) => failingSince ?? []);
    return {
      name: member.name,
      waiting: statuses.reduce((sum, { waiting }) => sum + waiting, 0),
      bytes: statuses.reduce((sum, { bytes }) => sum + bytes, 0),
      failingSince: failing.length > 0 ? Math.min(...failing) : undefined,
    };
  });
}
