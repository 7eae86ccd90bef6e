// Each contender logs JSON lines from info up into a file, in its own idiom. `finish` resolves after the last write.
import { once } from "node:events";

async function pinoWith(options, destinationOptions) {
  const { default: pino } = await import("pino");
  const destination = pino.destination(destinationOptions);
  const log = pino(options, destination);
  return {
    debug: (message, value) => log.debug(message, value),
    info: (message) => log.info(message),
    infoWith: (message, fields) => log.info(fields, message),
    infoBound: (fields, message) => log.child(fields).info(message),
    warnWith: (message, error) => log.warn(error, message),
    finish: () => (destination.end(), once(destination, "close")),
  };
}

export const contenders = {
  async rxlog(path) {
    const { createLogger, levelAtLeast, toRollingFile } = await import("rxlog");
    const log = createLogger();
    log.events$.pipe(levelAtLeast("info"), toRollingFile(path)).subscribe();
    return {
      debug: (message, value) => log.debug(message, value),
      info: (message) => log.info(message),
      infoWith: (message, fields) => log.info(message, fields),
      infoBound: (fields, message) => log.with(fields).info(message),
      warnWith: (message, error) => log.warn(message, error),
      finish: () => log.close(),
    };
  },

  // Without pid and hostname, which our lines do not carry either.
  "pino, fastest": (dest) => pinoWith({ base: null }, { dest, sync: true, minLength: 2048 }),
};
