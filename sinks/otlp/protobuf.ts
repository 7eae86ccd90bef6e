// OTLP's binary encoding. The field numbers are those of opentelemetry-proto's logs, common and collector files.
import { PbfReader, PbfWriter } from "pbf";
import type { AnyValue, ExportRequest, KeyValue, LogRecord, PartialSuccess } from "./otlp-messages.js";

type Write<T> = (value: T, out: PbfWriter) => void;

const VARINT = 0;
const FIXED_64 = 1;

export function encodeRequest({ resourceLogs }: ExportRequest): Uint8Array {
  const out = new PbfWriter(new Uint8Array(64 * 1024));
  writeEach(out, 1, resourceLogs, ({ resource, scopeLogs }) => {
    out.writeMessage(1, () => writeEach(out, 1, resource.attributes, writeKeyValue), undefined);
    writeEach(out, 2, scopeLogs, ({ scope, logRecords }) => {
      out.writeMessage(1, () => out.writeStringField(1, scope.name), undefined);
      writeEach(out, 2, logRecords, writeRecord);
    });
  });
  return out.finish();
}

export function decodePartialSuccess(bytes: Uint8Array): PartialSuccess {
  const readPart = (field: number, found: PartialSuccess, input: PbfReader): void => {
    if (field === 1) found.rejectedLogRecords = input.readVarint(true);
    if (field === 2) found.errorMessage = input.readString();
  };
  return new PbfReader(bytes).readFields((field, found, input) => {
    if (field === 1) input.readMessage(readPart, found);
  }, {});
}

/** The message of a refusal, which is a `google.rpc.Status`. */
export function decodeStatus(bytes: Uint8Array): string | undefined {
  return new PbfReader(bytes).readFields((field, found: { message?: string }, input) => {
    if (field === 2) found.message = input.readString();
  }, {}).message;
}

function writeEach<T>(out: PbfWriter, field: number, items: readonly T[], write: Write<T>): void {
  for (const item of items) out.writeMessage(field, write, item);
}

function writeRecord(record: LogRecord, out: PbfWriter): void {
  writeTime(out, 1, record.timeUnixNano);
  out.writeVarintField(2, record.severityNumber);
  out.writeStringField(3, record.severityText);
  out.writeMessage(5, writeValue, record.body);
  writeEach(out, 6, record.attributes, writeKeyValue);
  if (record.droppedAttributesCount) out.writeVarintField(7, record.droppedAttributesCount);
  if (record.flags) out.writeFixed32Field(8, record.flags);
  if (record.traceId) out.writeBytesField(9, bytesOf(record.traceId));
  if (record.spanId) out.writeBytesField(10, bytesOf(record.spanId));
  writeTime(out, 11, record.observedTimeUnixNano);
}

function writeKeyValue({ key, value }: KeyValue, out: PbfWriter): void {
  out.writeStringField(1, key);
  out.writeMessage(2, writeValue, value);
}

function writeValue(value: AnyValue, out: PbfWriter): void {
  const { stringValue, boolValue, intValue, doubleValue, arrayValue, kvlistValue } = value;
  if (stringValue !== undefined) out.writeStringField(1, stringValue);
  else if (boolValue !== undefined) out.writeBooleanField(2, boolValue);
  else if (intValue !== undefined) writeInteger(out, 3, intValue);
  else if (doubleValue !== undefined) out.writeDoubleField(4, Number(doubleValue));
  else if (arrayValue) out.writeMessage(5, ({ values }) => writeEach(out, 1, values, writeValue), arrayValue);
  else if (kvlistValue) out.writeMessage(6, ({ values }) => writeEach(out, 1, values, writeKeyValue), kvlistValue);
}

// pbf takes 64-bit integers as numbers, which would round them.

function writeTime(out: PbfWriter, field: number, digits: string): void {
  const time = BigInt(digits);
  out.writeTag(field, FIXED_64);
  out.writeFixed32(Number(BigInt.asUintN(32, time)));
  out.writeFixed32(Number(BigInt.asUintN(32, time >> 32n)));
}

function writeInteger(out: PbfWriter, field: number, digits: string): void {
  if (/^\d{1,15}$/.test(digits)) return out.writeVarintField(field, Number(digits));
  out.writeTag(field, VARINT);
  out.realloc(10);
  let rest = BigInt.asUintN(64, BigInt(digits));
  for (; rest > 0x7fn; rest >>= 7n) out.buf[out.pos++] = Number(rest & 0x7fn) | 0x80;
  out.buf[out.pos++] = Number(rest);
}

const bytesOf = (hex: string): Uint8Array => Uint8Array.from(hex.match(/../g)!, (pair) => parseInt(pair, 16));
