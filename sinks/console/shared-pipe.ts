import { isSameFile, statOfAnyDescriptor } from "../../src/archives/descriptors.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";

/** 1 is stdout and 2 is stderr. */
export type Descriptor = 1 | 2;

type Stream = NodeJS.WriteStream & { readonly _handle?: { setBlocking?(blocking: boolean): unknown } };

export function streamOf(descriptor: Descriptor): Stream {
  return descriptor === 1 ? process.stdout : process.stderr;
}

/** What a descriptor leads to, which we share with `console.log`. On a full pipe, that can be in the middle of a line. */
export class SharedPipe {
  /** Node's streams that lead there: under `2>&1`, both. */
  private readonly streams: Stream[];
  private blocks = false;

  constructor(readonly descriptor: Descriptor) {
    const other = descriptor === 1 ? 2 : 1;
    const descriptors: Descriptor[] = isSamePlace(descriptor, other) ? [descriptor, other] : [descriptor];
    this.streams = descriptors.map(streamOf).filter((stream) => stream._handle && !stream.isTTY);
  }

  /** A stream that still has bytes to write there. */
  busyStream(): Stream | undefined {
    return this.streams.find(({ writableLength }) => writableLength > 0);
  }

  /** Once somebody else writes there, makes them wait for a full pipe as we do, so that their lines go in one piece. */
  keepOthersWhole(): void {
    if (!this.blocks && this.streams.some(({ bytesWritten }) => bytesWritten > 0)) this.setBlocking(true);
  }

  setBlocking(blocking: boolean): void {
    this.blocks = blocking;
    for (const stream of this.streams) stream._handle?.setBlocking?.(blocking);
  }
}

function isSamePlace(first: Descriptor, second: Descriptor): boolean {
  return ifAllowed(() => isSameFile(statOfAnyDescriptor(first), statOfAnyDescriptor(second))) ?? false;
}
