// One contender on one workload, timed from the first call, warm-up included, through the last write.
import { contenders } from "./contenders.js";
import { POOL_SIZE } from "./pools.js";
import { workloads } from "./workloads.js";

const [path, contender, name, events] = process.argv.slice(2);
const workload = workloads[name];
const log = await contenders[contender](path === "-" ? 1 : path, workload);
const step = workload.step(log);
const { around = (_log, _n, task) => task() } = workload;

function turn(from) {
  for (let count = from; count < from + 100; count++) step(count % POOL_SIZE, count);
}

const started = performance.now();
await new Promise((resolve) => {
  (function next(from) {
    if (from >= Number(events)) return resolve();
    around(log, from % POOL_SIZE, () => turn(from));
    setImmediate(next, from + 100);
  })(0);
});
await log.finish();
console[path === "-" ? "error" : "log"](JSON.stringify({ ns: ((performance.now() - started) * 1e6) / events }));
