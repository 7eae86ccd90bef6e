// Usage: [ROUNDS=5] [PEERS=1] node bench/throughput.js [workload...]
import { contenders } from "./contenders.js";
import { inRounds, measure, median, printHeader, printRow, times } from "./harness.js";
import { workloads } from "./workloads.js";

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(workloads);
const peers = Object.keys(contenders).slice(1, process.env.PEERS ? 1 + Number(process.env.PEERS) : undefined);

printHeader("Workload", "rxlog, ns an event", ...peers);
for (const name of names) {
  const { title, writes = true, redacts, around } = workloads[name];
  function time(contender) {
    const isSlow = !/rxlog|pino/.test(contender);
    if (isSlow && (redacts || around)) return NaN;
    const events = isSlow ? 30_000 : 300_000;
    return measure("run-workload.js", [contender, name, events], writes ? events : 0).ns;
  }
  const rounds = inRounds(() => [time("rxlog"), ...peers.map(time)]);
  const ratios = peers.map((_, index) => times(rounds.map((round) => round[index + 1] / round[0])));
  printRow(title, median(rounds.map(([ours]) => ours)).toFixed(0), ...ratios);
}
