import { statIfPresent } from "../../src/archives/descriptors.js";
import { namesIn } from "../../src/archives/naming.js";
import type { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { Claim, isInUse, type Notes, readClaim } from "./claim.js";
import { type ListedRun, type RunName, runsAmong } from "./names.js";
import { Segment } from "./segment.js";
import { damageAt, SpoolRun } from "./spool-run.js";

/** The sink that looks at a folder. */
export interface Surveyor {
  readonly name: Omit<RunName, "token">;
  /** The tokens of the runs that it holds. */
  readonly held: ReadonlySet<string>;
  /** The destinations of the other sinks that it has seen in the folder so far. */
  readonly neighbours: readonly string[];
  readonly mayAdopt: boolean;
  readonly faults: FaultReporter;
}

/** What a look at the folder has found, beside the runs that are ours already. */
export interface Survey {
  /** Runs that nobody was sending, and that are now ours. */
  readonly adopted: SpoolRun[];
  /** The bytes of the rest. */
  readonly size: number;
  /** The destinations of other sinks that use the folder. */
  readonly neighbours: string[];
  /** The runs of other sinks that are at work. */
  readonly busy: ListedRun[];
  /** Runs that nobody is sending, and that this sink cannot. */
  readonly strays: ListedRun[];
}

/**
 * Looks at a folder, and takes over the runs that an ended sink has left. One that was bound elsewhere is taken too,
 * since a receiver's address may change, unless the two sinks have been seen side by side. It yields after each run, so
 * that the caller can spread thousands of them over several turns of the event loop.
 */
export function* survey(folder: string, surveyor: Surveyor): Generator<void, Survey> {
  const { name: own, held, mayAdopt, faults } = surveyor;
  const names = namesIn(folder);
  yield;
  const listed = runsAmong(folder, names, (token) => !held.has(token));
  const busy: ListedRun[] = [];
  const idle = new Map<ListedRun, Notes>();
  for (const run of listed) {
    yield;
    if (isInUse(run)) busy.push(run);
    else if (mayAdopt) idle.set(run, readClaim(run.claims[0]?.path, run).notes);
  }

  const busyDestinations = new Set(busy.map(({ destination }) => destination));
  const neighbours = new Set([...surveyor.neighbours, ...busyDestinations]);
  for (const [{ destination }, { beside = [] }] of idle)
    if (destination === own.destination) for (const each of beside) neighbours.add(each);
  neighbours.delete(own.destination);

  const claims = new Map<string, Claim>();
  const strays: ListedRun[] = [];
  for (const [run, { beside = [], successor, progress }] of idle) {
    yield;
    const isAnothers =
      successor !== own.destination && (beside.includes(own.destination) || neighbours.has(run.destination));
    const isEmpty = run.segments.length === 0 && !progress?.waiting;
    if (run.version === own.version && (isEmpty || (run.kind === own.kind && !isAnothers))) {
      const claim = faults.attempt(() => Claim.take(folder, run));
      if (claim) claims.set(run.token, claim);
    } else if (!busyDestinations.has(run.destination)) {
      strays.push(run);
    }
  }

  // Only now have the last owners stopped changing these runs, so they are listed again.
  const adopted: SpoolRun[] = [];
  for (const run of claims.size > 0 ? runsAmong(folder, namesIn(folder), (token) => claims.has(token)) : []) {
    yield;
    adopted.push(openRun(run, claims.get(run.token)!, faults));
  }

  let size = 0;
  for (const { token, segments } of listed) {
    yield;
    if (!claims.has(token)) for (const { path } of segments) size += statIfPresent(path)?.size ?? 0;
  }
  return { adopted, size, neighbours: [...neighbours], busy, strays };
}

function openRun(listed: ListedRun, claim: Claim, faults: FaultReporter): SpoolRun {
  const { cursor, notes } = readClaim(claim.path, listed);
  // Without a cursor, nothing tells a file that has been deleted from one that was sent.
  const run = new SpoolRun(
    listed,
    cursor === undefined ? { ...notes, counted: Number.MAX_SAFE_INTEGER } : notes,
    faults,
  );
  run.claim = claim;
  run.cursor = run.taken = cursor ?? 0;
  for (const { path, first } of listed.segments) {
    const stats = ifAllowed(() => statIfPresent(path));
    if (!stats?.isFile()) continue;
    run.segments.push(new Segment(path, first, stats.size, undefined));
    run.size += stats.size;
  }
  restoreProgress(run);
  return run;
}

/** After a kill the notes are up to a second old, and those of release 2 have no progress at all. */
function restoreProgress(run: SpoolRun): void {
  const { cursor, segments, notes } = run;
  const start = Math.max(cursor, Math.min(notes.counted ?? 0, segments[0]?.first ?? 0));
  const noted = notes.progress ?? { cursor: start, end: start, waiting: 0, settled: [], trouble: undefined };
  const last = segments.at(-1);
  const endOfFiles = last ? (ifAllowed(() => last.findLast(run.seed, () => true))?.next ?? last.first) : 0;
  const settledSince = noted.settled.reduce(
    (sum, [from, to]) => sum + Math.max(0, Math.min(to, cursor) - Math.max(from, noted.cursor)),
    0,
  );
  run.end = Math.max(noted.end, endOfFiles);
  run.waiting = Math.max(0, noted.waiting + (run.end - noted.end) - Math.max(0, cursor - noted.cursor - settledSince));
  run.settled = noted.settled;
  if (noted.cursor === cursor) run.trouble = noted.trouble;

  // The last files have been deleted or cut short.
  const missing = Math.min(run.countUnsettled(Math.max(endOfFiles, cursor, notes.counted ?? 0), run.end), run.waiting);
  if (missing === 0) return;
  run.lose(missing, damageAt(run.claim!.path));
  run.end = endOfFiles;
  if (last) last.end = endOfFiles;
  run.saveNotes();
}
