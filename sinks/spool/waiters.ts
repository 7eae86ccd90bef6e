import type { Frame, Work } from "../../src/lifecycle/frame.js";
import type { Spool } from "./spool.js";
import type { Stream } from "./stream.js";

/** Through a long outage, later flushes share one wait, so that they take bounded memory. */
const MAX_WAITS = 64;

/** The serial up to which each stream has to be confirmed. */
type Goal = (readonly [Stream, number])[];

/** Makes each flush wait until the events that were in the spool at its start have been delivered. */
export class Waiters {
  private readonly list: { readonly work: Work; goal: Goal }[] = [];

  constructor(
    private readonly frame: Frame,
    private readonly spool: Spool,
  ) {}

  get isEmpty(): boolean {
    return this.list.length === 0;
  }

  add(): void {
    const { streams, own } = this.spool;
    const goal: Goal = streams.map((stream) => [stream, stream === own ? own.end : Infinity]);
    if (isReached(goal)) return;
    if (this.list.length >= MAX_WAITS) this.list.at(-1)!.goal = goal;
    else this.list.push({ work: this.frame.beginWork(), goal });
  }

  check(): void {
    if (this.isEmpty || !isReached(this.list[0]!.goal)) return;
    this.spool.clearUp();
    while (this.list[0] && isReached(this.list[0].goal)) this.list.shift()!.work.end();
  }

  endAll(): void {
    for (const { work } of this.list.splice(0)) work.end();
  }
}

const isReached = (goal: Goal): boolean => goal.every(([stream, end]) => stream.cursor >= end || stream.isDone);
