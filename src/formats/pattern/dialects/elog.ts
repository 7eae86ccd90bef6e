import { ERROR, rankOf } from "../../../events/level.js";
import { baseName, printed } from "../part.js";
import { type Dialect, levelAs, siteAs } from "./dialect.js";

/** elog4cpp */
export const elog: Dialect = {
  flags: {
    T: "{time:%F %T %:::z}",
    v: "{message}",
    n: "{logger}",
    L: "{LEVEL}",
    l: levelAs("TRC DEB INF WAR ERR FAL"),
    F: siteAs(({ file, line }) => `${baseName(file)}:${line}`),
    f: "{function}",
    t: "{thread}",
    e({ layout }) {
      layout.errorMessages++;
      return printed(({ level, error }) => (rankOf(level) >= ERROR ? error?.message : undefined));
    },
    c: "{color}",
    C: "{/color}",
    "%": "%",
  },
};
