// Usage: [ROUNDS=5] [PEERS=1] node bench/throughput.js [workload...]
import { contenders } from "./contenders.js";
import { inRounds, measure, median, printHeader, printRow, times } from "./harness.js";
import { workloads } from "./workloads.js";

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(workloads);
const peers = Object.keys(contenders).slice(1, process.env.PEERS ? 1 + Number(process.env.PEERS) : undefined);

printHeader("Workload", "rxlog, ns an event", ...peers);
for (const name of names) {
  const { title, events, writes = true, redact } = workloads[name];
  function time(contender) {
    if (redact && !/rxlog|pino/.test(contender)) return NaN;
    // The slow ones get fewer events, which take them about as long.
    const fewer = !writes ? events / 500 : contender.includes("pino") ? events / 8 : 30_000;
    const count = /rxlog|fastest/.test(contender) ? events : fewer;
    return measure("run-workload.js", [contender, name, count], writes ? count : 0).ns;
  }
  const rounds = inRounds(() => [time("rxlog"), ...peers.map(time)]);
  const ratios = peers.map((_, index) => times(rounds.map((round) => round[index + 1] / round[0])));
  printRow(title, median(rounds.map(([ours]) => ours)).toFixed(writes ? 0 : 1), ...ratios);
}
