// Each contender logs JSON lines from info up into a file, or to stdout for the path 1, in its own idiom. `finish` resolves after the last write.
import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { peer } from "./peers/index.js";

const SECRET_PATHS = ["*.password", "*.token", "*.secret", "*.apiKey", "*.headers.authorization", "*.headers.cookie"];

async function pinoWith(options, destinationOptions, { redacts, around }) {
  const { default: pino } = await peer("pino");
  const destination = pino.destination(destinationOptions);
  const storage = new AsyncLocalStorage();
  // pino writes a call's fields into what the mixin returns, so that has to be a copy.
  const mixin = around && { mixin: () => ({ ...storage.getStore() }) };
  const callsOf = (log) => ({
    debugWith: (message, fields) => log.debug(fields, message),
    info: (message) => log.info(message),
    infoWith: (message, fields) => log.info(fields, message),
    infoTemplate: (user, path, ms) => log.info("user %s fetched %s in %d ms", user, path, ms),
    warnWith: (message, err, requestId) => log.warn({ err, requestId }, message),
    bind: (fields) => callsOf(log.child(fields)),
    within: (fields, task) => storage.run(fields, task),
    finish: () => (destination.end(), once(destination, "close")),
  });
  return callsOf(pino({ ...options, ...mixin, ...(redacts && { redact: SECRET_PATHS }) }, destination));
}

/** For the loggers that take the message first. `own` replaces some of the calls. */
const messageFirst = (log, bind, finish, own) => ({
  debugWith: (message, fields) => log.debug(message, fields),
  info: (message) => log.info(message),
  infoWith: (message, fields) => log.info(message, fields),
  infoTemplate: (user, path, ms) => log.info(`user ${user} fetched ${path} in ${ms} ms`),
  warnWith: (message, err, requestId) => log.warn(message, { err, requestId }),
  bind: (fields) => messageFirst(bind(fields)),
  finish,
  ...own,
});

export const contenders = {
  async rxlog(path, { redacts, addsFields }) {
    const { addFields, createLogger, levelAtLeast, redact, toConsole, toRollingFile, json } = await import("rxlog");
    const { withContext } = await import("rxlog/context");
    const log = createLogger();
    const before = [redacts && redact(), addsFields && addFields({ region: "eu-west-1" })].filter(Boolean);
    const sink = path === 1 ? toConsole({ format: json(), flush: process.env.FLUSH }) : toRollingFile(path);
    log.events$.pipe(...before, levelAtLeast("info"), sink).subscribe();
    return messageFirst(
      log,
      (fields) => log.with(fields),
      () => log.close(),
      {
        infoTemplate: (user, path, ms) => log.info("user {} fetched {} in {} ms", user, path, ms),
        within: withContext,
      },
    );
  },

  // Without pid and hostname, which our lines do not carry either.
  "pino, fastest": (dest, workload) => pinoWith({ base: null }, { dest, sync: true, minLength: 2048 }, workload),

  "pino, default": (dest, workload) => pinoWith({}, dest, workload),

  async winston(filename) {
    const { createLogger, format, transports } = (await peer("winston")).default;
    const file = new transports.File({ filename });
    const log = createLogger({ format: format.combine(format.timestamp(), format.json()), transports: [file] });
    // Its "finish" event can come before the last write, so this waits until the process has nothing left to do.
    return messageFirst(
      log,
      (fields) => log.child(fields),
      () => once(process, "beforeExit"),
    );
  },

  async LogTape(path) {
    const { configure, dispose, getLogger, jsonLinesFormatter } = await peer("@logtape/logtape");
    // Its plain file sink syncs to the disk as it goes, which no other contender does.
    const { getStreamFileSink } = await peer("@logtape/file");
    const loggers = [
      { category: "app", lowestLevel: "info", sinks: ["file"] },
      { category: ["logtape", "meta"], sinks: [] },
    ];
    await configure({ sinks: { file: getStreamFileSink(path, { formatter: jsonLinesFormatter }) }, loggers });
    const log = getLogger("app");
    return messageFirst(log, (fields) => log.with(fields), dispose);
  },

  async log4js(filename) {
    const { default: log4js } = await peer("log4js");
    const line = ({ startTime, level, context, data: [msg, more] }) =>
      JSON.stringify({ time: startTime, level: level.levelStr, msg, ...context, ...more, stack: more?.stack });
    log4js.addLayout("json", () => line);
    log4js.configure({
      appenders: { file: { type: "file", filename, layout: { type: "json" } } },
      categories: { default: { appenders: ["file"], level: "info" } },
    });
    const bind = (context) => Object.assign(log4js.getLogger(), { context });
    return messageFirst(log4js.getLogger(), bind, () => new Promise((resolve) => log4js.shutdown(resolve)));
  },
};
