// Usage: node bench/throughput.js [workload...]
import { contenders } from "./contenders.js";
import { inRounds, measure, median, printHeader, printRow } from "./harness.js";
import { workloads } from "./workloads.js";

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(workloads);
const peers = Object.keys(contenders).slice(1);

printHeader("Workload", "rxlog, ns an event", ...peers);
for (const name of names) {
  const { title, events, writes = true } = workloads[name];
  const time = (contender) => measure("run-workload.js", [contender, name, events], writes ? events : 0).ns;
  const rounds = inRounds(() => [time("rxlog"), ...peers.map(time)]);
  const ratios = peers.map((_, index) => `${median(rounds.map((round) => round[index + 1] / round[0])).toFixed(2)}x`);
  printRow(title, median(rounds.map(([ours]) => ours)).toPrecision(3), ...ratios);
}
