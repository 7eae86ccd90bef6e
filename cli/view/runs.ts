import fs from "node:fs";
import { hostname } from "node:os";
import type { Header } from "../../sinks/view/protocol.js";
import { isEnd, type Tap } from "../../src/events/tap.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";

export type RunState = "alive" | "ended" | "unknown";

/** A run whose latest event is this fresh is taken to be alive, where there is no better sign. */
const FRESH = 10_000;

/** Linux gives a process's start in these, on every architecture that Node runs on. */
const TICKS_A_SECOND = 100;

/** One process or page load, as far as the log tells of it. */
export class Run {
  /** The time of its latest event or post. */
  lastHeard = -Infinity;
  /** How many lanes it has in the viewer, and how many of those have no end. */
  lanes = 0;
  endless = 0;
  private firstHeard = Infinity;
  private pid: number | undefined;
  private host: string | undefined;
  private page: string | undefined;
  private hasEnded = false;
  /** Whether the process that has its pid is known to be this run, and not a later one. */
  private ownsPid: boolean | undefined;
  /** For a run that posts, the time until which its last post vouches for it. */
  private trustedUntil: number | undefined;
  /** The run's own count of its open subscriptions, and when that was taken. */
  private open = { count: Infinity, time: -Infinity };
  /** The run numbers its lanes. These are the first that began in the log, the latest, and how many began there. */
  private readonly begun = { first: Infinity, last: -Infinity, seen: 0 };
  private surplus = 0;
  private surplusGrewAt = -Infinity;
  private isMuted = false;

  constructor(private readonly number: number) {}

  get name(): string {
    if (this.pid !== undefined) return `pid ${this.pid}`;
    return this.page === undefined ? `run ${this.number}` : `page ${this.number} (${this.page})`;
  }

  /** Call it when `endless` has been brought up to date with the event. */
  noteEvent(tap: Tap, time: number, isNewLane: boolean): void {
    if (typeof tap.lanes === "number") {
      this.begun.last = Math.max(this.begun.last, tap.lanes);
      // A tap whose level is off begins its lane with the error.
      if (tap.step === "subscribe" || (isNewLane && tap.lane === `${tap.run}-${tap.lanes}`)) {
        this.begun.first = Math.min(this.begun.first, tap.lanes);
        this.begun.seen++;
      }
    }
    this.firstHeard = Math.min(this.firstHeard, time);
    this.lastHeard = Math.max(this.lastHeard, time);
    if (Number.isSafeInteger(tap.pid) && tap.pid! > 0) [this.pid, this.host] = [tap.pid, tap.host];
    if (time >= this.open.time) this.isMuted = tap.step === "muted";
    if (typeof tap.open === "number") this.noteOpen(tap.open, time, isEnd(tap.step));
  }

  notePost({ page, ttl, hasEnded, open }: Header, now: number): void {
    this.page = page;
    // A post that was under way may arrive after the last one.
    if (this.hasEnded) return;
    this.lastHeard = Math.max(this.lastHeard, now);
    this.trustedUntil = now + ttl;
    this.hasEnded = hasEnded === true;
    if (open !== undefined) this.noteOpen(open, now, true);
  }

  /** Whether the end of a lane that was last heard of at this time may have gone unlogged. `heldBackAt` is the latest summary of a rate limit. */
  mayHaveMissedEnd(lastHeard: number, heldBackAt: number): boolean {
    const isCountedSince = heldBackAt < this.open.time && this.unseenLanes() === 0;
    if (this.isMuted || (heldBackAt >= lastHeard && !isCountedSince)) return true;
    const unseen = this.trustedUntil === undefined ? this.unseenLanes() : 0;
    return this.endless + unseen > this.open.count && lastHeard <= this.surplusGrewAt;
  }

  stateAt(now: number, hasInputEnded: boolean): RunState {
    const isLocal = this.pid !== undefined && this.host === hostname();
    this.hasEnded ||= isLocal && !this.isProcessRunning(now);
    if (this.hasEnded) return "ended";
    if (this.trustedUntil !== undefined) return now < this.trustedUntil ? "alive" : "unknown";
    // With the input over, an end would not be seen even if the process lives.
    if (hasInputEnded) return "unknown";
    return (isLocal && this.ownsPid) || Math.abs(now - this.lastHeard) < FRESH ? "alive" : "unknown";
  }

  /** How many lanes the run has begun since the first that is in the log, and that are not in it. */
  private unseenLanes(): number {
    return Math.max(0, this.begun.last - this.begun.first + 1 - this.begun.seen);
  }

  /** More lanes without an end than the run has open subscriptions means that ends are missing. */
  private noteOpen(count: number, time: number, isAfterOthers: boolean): void {
    if (time < this.open.time) return;
    // An unseen subscribe could hide an unseen end. But `toView` leaves out, on purpose, lanes that have ended before a viewer came.
    const surplus = this.endless - count + (this.trustedUntil === undefined ? this.unseenLanes() : 0);
    // The lane that has just logged a value or a subscribe is certainly open, so the doubt ends before it.
    if (surplus > this.surplus) this.surplusGrewAt = isAfterOthers ? time : time - 0.5;
    this.surplus = surplus;
    this.open = { count, time };
  }

  private isProcessRunning(now: number): boolean {
    try {
      process.kill(this.pid!, 0);
    } catch (error) {
      // A run that is still logging, though its pid is not here, is in a container with the host's name.
      if (errorCode(error) === "ESRCH")
        return !this.ownsPid && this.trustedUntil === undefined && now - this.lastHeard < 1000;
    }
    if (this.ownsPid !== undefined) return this.ownsPid;
    const started = startOf(this.pid!);
    if (started !== undefined) this.ownsPid = started < this.firstHeard + 2000;
    else if (now - this.lastHeard < FRESH) this.ownsPid = true;
    return this.ownsPid ?? true;
  }
}

/** When a process was started, where the system tells. */
function startOf(pid: number): number | undefined {
  return ifAllowed(() => {
    const stat = fs.readFileSync(`/proc/${pid}/stat`, "utf8");
    // The 22nd field. The second is the program's name in brackets, which may have spaces.
    const ticks = Number(stat.slice(stat.lastIndexOf(")") + 2).split(" ")[19]);
    const uptime = parseFloat(fs.readFileSync("/proc/uptime", "utf8"));
    return Date.now() - (uptime - ticks / TICKS_A_SECOND) * 1000;
  });
}
