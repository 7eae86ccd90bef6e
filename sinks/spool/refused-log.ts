import fs from "node:fs";
import { join } from "node:path";
import { statIfPresent } from "../../src/archives/descriptors.js";
import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { replaceOlderRefusals } from "../file/custody.js";

const NAME = "refused.log";

/** The file in a spool's folder that keeps the events which the receiver has refused, one a line. */
export class RefusedLog {
  private readonly path: string;
  private readonly faults: FaultReporter;

  /** When the file has `maxSize`, it becomes `refused.log.1`, in place of the one before. */
  constructor(
    source: string,
    folder: string,
    private readonly maxSize: number,
  ) {
    this.path = join(folder, NAME);
    this.faults = new FaultReporter(source);
  }

  add(texts: readonly string[]): void {
    this.faults.attempt(() => {
      let room = this.maxSize - (statIfPresent(this.path)?.size ?? 0);
      let lines = "";
      for (const text of texts) {
        const line = `${asOneLine(text)}\n`;
        const size = Buffer.byteLength(line);
        if (size > room && room < this.maxSize) {
          this.append(lines);
          this.rotate();
          lines = "";
          room = this.maxSize;
        }
        lines += line;
        room -= size;
      }
      this.append(lines);
    });
  }

  private append(lines: string): void {
    const { O_WRONLY, O_APPEND, O_CREAT, O_NOFOLLOW = 0 } = fs.constants;
    const descriptor = fs.openSync(this.path, O_WRONLY | O_APPEND | O_CREAT | O_NOFOLLOW, 0o600);
    try {
      fs.writeFileSync(descriptor, lines);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  private rotate(): void {
    const older = `${this.path}.1`;
    if (statIfPresent(older))
      this.faults.failed(new Error(`${this.path} is full, so the oldest refused events are deleted`));
    replaceOlderRefusals(this.path, older);
  }
}

/** In JSON a line break can only be white space. In other text it is spelt out. */
function asOneLine(text: string): string {
  return text.replace(/\r?\n/g, /^\s*\{/.test(text) ? " " : "\\n");
}
