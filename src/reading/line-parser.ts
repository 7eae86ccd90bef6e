import { isAscii } from "node:buffer";
import { StringDecoder } from "node:string_decoder";
import { cutMarker } from "../capture/markers.js";
import type { LogEvent } from "../events/log-event.js";
import { LineReader, LONGEST_LINE, type ReaderSettings } from "./line-reader.js";
import { sniffEncoding } from "./sniff-encoding.js";

export interface ParserSettings extends ReaderSettings {
  readonly encoding?: string | undefined;
}

/** Turns the bytes of one log, in chunks of any size, into events. Empty lines are passed over. */
export class LineParser {
  readonly reader: LineReader;
  private decode: ((bytes?: Uint8Array) => string) | undefined;
  private rest = "";
  /** How many characters of the present line lie past the limit. */
  private cut = 0;

  constructor(
    emit: (event: LogEvent) => void,
    private readonly settings: ParserSettings,
  ) {
    this.reader = new LineReader(emit, settings);
  }

  get isInLine(): boolean {
    return this.rest !== "";
  }

  write(chunk: Uint8Array | string): void {
    const text =
      typeof chunk === "string"
        ? chunk
        : (this.decode ??= decoderFor(this.settings.encoding ?? sniffEncoding(chunk)))(chunk);
    let start = 0;
    for (let end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) this.endLine(text.slice(start, end));
    this.add(text.slice(start));
  }

  /** Passes on a last line that has no line end. */
  end(): void {
    this.endLine(this.decode?.() ?? "");
    this.decode = undefined;
    this.reader.end();
  }

  private add(text: string): void {
    // A writer that does not append leaves NULs where its file was emptied, and they may be many.
    if (this.rest === "" && text[0] === "\0") text = text.replace(/^\0+/, "");
    const room = LONGEST_LINE - this.rest.length;
    this.rest += text.length > room ? text.slice(0, room) : text;
    this.cut += Math.max(0, text.length - room);
  }

  private endLine(tail: string): void {
    this.add(tail);
    let line = this.cut > 0 ? `${this.rest}…${cutMarker(this.cut, "characters")}` : this.rest;
    this.rest = "";
    this.cut = 0;
    if (line[line.length - 1] === "\r") line = line.slice(0, -1);
    if (line[0] === "\ufeff") line = line.replace(/^[\ufeff\0]+/, "");
    if (line !== "") this.reader.read(line);
  }
}

/** Called with no bytes, the decoder gives up an unfinished character. */
function decoderFor(encoding: string): (bytes?: Uint8Array) => string {
  if (encoding === "utf-8") {
    const decoder = new StringDecoder();
    let wasAscii = true;
    return (bytes) => {
      if (!bytes) return decoder.end();
      // Telling ASCII and copying it takes a fifth of the time of decoding it. No character can be open after ASCII.
      const isPlain = isAscii(bytes) && wasAscii;
      if (bytes.length > 0) wasAscii = bytes.at(-1)! < 0x80;
      return isPlain
        ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1")
        : decoder.write(bytes as Buffer);
    };
  }
  const decoder = new TextDecoder(encoding);
  return (bytes) => decoder.decode(bytes, { stream: bytes !== undefined });
}
