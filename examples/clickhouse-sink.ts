// A sink of one's own, with retries and a spool. It uses only rxlog's public names.
//
//     log$.pipe(toClickHouse("http://127.0.0.1:8123", "logs", { spool: "spool" })).subscribe();
import { type BatchSinkOptions, json, type LogEvent, RefusedError, type SendContext, toBatchSink } from "rxlog";

/** ClickHouse's codes for a value that it cannot parse. Any other error is about the server, and is waited out. */
const PARSE_ERRORS = [6, 25, 26, 27, 38, 41, 72, 117];

const format = json();

export function toClickHouse(url: string, table: string, options: BatchSinkOptions = {}) {
  if (!/^\w+$/.test(table)) throw new TypeError(`toClickHouse: ${JSON.stringify(table)} is no plain table name`);

  async function run(statement: string, body: string, signal: AbortSignal): Promise<void> {
    const response = await fetch(`${url}/?query=${encodeURIComponent(statement)}`, { method: "POST", body, signal });
    const reply = await response.text();
    if (response.ok) return;
    const code = Number(/^Code: (\d+)/.exec(reply)?.[1]);
    throw PARSE_ERRORS.includes(code) ? new RefusedError(reply) : new Error(`${response.status}: ${reply}`);
  }

  function open() {
    let hasTable = false;

    async function send(events: LogEvent[], { signal, ids }: SendContext): Promise<void> {
      // Rows with the same id are merged into one, so a batch that is sent twice is stored once.
      const create = `CREATE TABLE IF NOT EXISTS ${table}
        (id String, time DateTime, level String, message String, status UInt16, line String)
        ENGINE = ReplacingMergeTree() ORDER BY (time, id)`;
      if (!hasTable) await run(create, "", signal);
      hasTable = true;
      const rows = events.map((event, index) => rowOf(event, ids[index]));
      await run(`INSERT INTO ${table} FORMAT JSONEachRow`, rows.join("\n"), signal);
    }

    return { send };
  }

  return toBatchSink(open, { name: `toClickHouse(${table})`, ...options });
}

function rowOf(event: LogEvent, id: string): string {
  const { time, level, message, fields } = event;
  // As text, because JSON has no BigInt.
  const status = String(fields.status ?? 0);
  return JSON.stringify({ id, time: Math.floor(time / 1000), level, message, status, line: format(event) });
}
