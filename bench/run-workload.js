// One contender on one workload, timed from the first call through the last write.
import { contenders } from "./contenders.js";
import { workloads } from "./workloads.js";

const [path, contender, name, count] = process.argv.slice(2);
const events = Number(count);
const log = await contenders[contender](path, workloads[name]);
const step = workloads[name].step(log);

function run(from, to) {
  for (let n = from; n < to; n++) step(n);
}

const started = performance.now();
const stride = Math.ceil(events / 200);
for (let n = 0; n < events; n += stride) {
  run(n, Math.min(n + stride, events));
  // The event loop turns now and then, as it does in a program, so that asynchronous loggers can write.
  await new Promise(setImmediate);
}
await log.finish();
console.log(JSON.stringify({ ns: ((performance.now() - started) * 1e6) / events }));
