import { OFF } from "../events/level.js";
import { contextLevel } from "./ambient.js";
import type { LoggerNode } from "./logger-node.js";

/** What decides whether a call goes on: a node, or a view's own threshold. */
export interface Judge {
  readonly gate: number;
  readonly enabledFrom: number;
}

/** Lets nothing through. */
export const MUTED: Judge = { gate: OFF, enabledFrom: OFF };

/** A level that takes the place of a node's, for one view. */
export class Threshold implements Judge {
  constructor(
    private readonly node: LoggerNode,
    readonly rank: number,
  ) {}

  get gate(): number {
    return this.node.guarded ? this.rank : this.enabledFrom;
  }

  get enabledFrom(): number {
    return this.node.closed ? OFF : Math.max(this.rank, this.node.wanted);
  }
}

/** What decides for a call that is made now: the level of the present context, or else the logger's own. */
export function presentJudge(node: LoggerNode, own: Judge): Judge {
  const rank = contextLevel();
  return rank === undefined || own === MUTED ? own : new Threshold(node, rank);
}

/** Whether a call is to make an event. A guarded node first does what is due, which may bring it a subscriber. */
export function admits(node: LoggerNode, own: Judge, rank: number): boolean {
  const judge = presentJudge(node, own);
  if (rank < judge.gate) return false;
  if (!node.guarded) return true;
  node.admit();
  return rank >= judge.enabledFrom;
}
