// A field never shows outside the context that it was added to, except on its request's closing line.
import { setImmediate as nextTurn, setTimeout as pause } from "node:timers/promises";
import { expect } from "chai";
import { Subject, take, tap } from "rxjs";
import { addContext, getContext, inContext, withContext } from "rxlog/context";
import { logFetch } from "rxlog/servers";
import { dice } from "../ledger/dice.js";
import { pipeline, range } from "../support/index.js";

/**
 * Runs a random tree of contexts, and beside it a model in which a context is a plain object: `fields` are the names
 * that its lines must have, and `request` is the model of the request that it lies in. Every field has its own name.
 */
async function play(seed) {
  const { below, oneIn, pick } = dice(seed);
  const { log, events } = pipeline();
  const expected = new Map();
  const bus = new Subject();
  const queue = [];
  let serial = 0;
  const newName = () => `f${serial++}`;

  function inner(around, name, fresh) {
    if (fresh) return { fields: [name] };
    return { fields: [...around.fields, name], request: around.request };
  }

  const steps = {
    say(model) {
      const message = newName();
      expected.set(message, [...model.fields]);
      expect(Object.keys(getContext())).to.have.members(model.fields);
      log.info(message);
    },
    add(model) {
      const name = newName();
      model.fields.push(name);
      model.request?.closing.push(name);
      addContext({ [name]: 1 });
    },
    wait: () =>
      pick(
        () => pause(below(3)),
        nextTurn,
        () => null,
      )(),
    nest(model, depth) {
      const [name, fresh] = [newName(), oneIn(4)];
      return withContext({ [name]: 1 }, () => run(inner(model, name, fresh), depth), { fresh });
    },
    fork: (model, depth) => Promise.all([run(model, depth), run(model, depth)]),
    timer: (model, depth) => new Promise((resolve) => setTimeout(() => resolve(run(model, depth)), below(3))),
    // A job is run by whoever next works through the queue.
    enqueue(_, depth) {
      const name = newName();
      queue.push(() => withContext({ [name]: 1 }, () => run({ fields: [name] }, depth), { fresh: true }));
    },
    work: () => queue.shift()?.(),
    listen(model) {
      const [name, fresh] = [newName(), oneIn(4)];
      const own = inner(model, name, fresh);
      const react = () => steps[pick("say", "add", "say")](own);
      bus.pipe(take(3), tap(react), inContext({ [name]: 1 }, { fresh })).subscribe();
    },
    emit: () => bus.next(),
    serve(model, depth) {
      const around = model.request?.around ?? model;
      const request = { around, closing: [...around.fields, "requestId"] };
      const path = newName();
      const own = { fields: [...request.closing], request };
      const handler = async () => {
        await run(own, depth);
        return new Response();
      };
      const fields = () => void expected.set(`/${path}`, [...request.closing, "method", "path", "status", "ms"]);
      return logFetch(handler, { logger: log, fields })(new Request(`http://shop.test/${path}`));
    },
  };

  async function run(model, depth) {
    for (let count = 2 + below(4); count > 0; count--) {
      const step = depth < 4 ? pick(...Object.keys(steps), "say", "add") : pick("say", "add", "wait", "emit");
      await steps[step](model, depth + 1);
    }
    steps.say(model);
  }

  await withContext({ root: 1 }, () => run({ fields: ["root"] }, 0));
  expect(events).to.have.length(expected.size);
  for (const { message, fields } of events)
    expect(Object.keys(fields), `seed ${seed}, ${message}`).to.have.members([
      ...new Set(expected.get(fields.path ?? message)),
    ]);
  return events.length;
}

describe("over trees of contexts, timers, queues, Subjects and requests", () => {
  it("a field shows in its context and on its request's closing line, and nowhere else", async () => {
    const counts = await Promise.all(range(200).map(play));
    expect(counts.reduce((sum, count) => sum + count)).to.be.above(2000);
  });
});
