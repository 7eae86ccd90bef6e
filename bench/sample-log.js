import fs from "node:fs";

/** Writes a service's log of about 207 bytes a line, of which every hundredth is an error. */
export function writeSampleLog(path, lines) {
  const line = (n) =>
    JSON.stringify({
      time: new Date(1772357400000 + n * 7).toISOString(),
      level: n % 100 === 0 ? "error" : n % 20 === 0 ? "warn" : "info",
      logger: ["http", "db", "auth"][n % 3],
      msg: "request completed",
      requestId: `${((n * 2654435761) % 2 ** 32).toString(16)}-4f2a-9c1d`,
      method: "GET",
      path: `/api/orders/${n % 5003}`,
      status: n % 100 === 0 ? 500 : 200,
      ms: (n % 997) / 10,
      user: { id: n % 811 },
    }) + "\n";
  for (let from = 0; from < lines; from += 10_000)
    fs.appendFileSync(path, Array.from({ length: 10_000 }, (_, n) => line(from + n)).join(""));
}
