import { LEVELS } from "../../events/level.js";
import { type Conventions, type Found, found } from "../found.js";
import { readLevel } from "../read-level.js";
import { readTime } from "../read-time.js";

/** Python's default: the level, the logger and the message, apart by colons. */
export function python(line: string): Found | undefined {
  const [, level, logger, message] = /^(DEBUG|INFO|WARNING|ERROR|CRITICAL):([\w.]{1,200}):(.*)/s.exec(line) ?? [];
  return logger === undefined ? undefined : { ...found(message), level: readLevel(level), logger };
}

/** logrus at a terminal: four letters of the level, and the seconds since the start or a time. */
export function logrus(line: string, { zone }: Conventions): Found | undefined {
  const [, name, date, message] = /^(TRAC|DEBU|INFO|WARN|ERRO|FATA|PANI)\[([^\]]{4,40})\] (.*)/s.exec(line) ?? [];
  if (name === undefined) return undefined;
  const level = LEVELS.find((each) => each.startsWith(name.toLowerCase())) ?? "fatal";
  const time = readTime(date, zone);
  return { ...found(message, time === undefined ? { date } : {}), time, level };
}

const KLOG = /^([IWEF])(\d{4} \d\d:\d\d:\d\d\.\d{6}) +(\d+) ([^\s:]{1,200}):(\d{1,9})\] (.*)/s;
const KLOG_LEVELS = { I: "info", W: "warn", E: "error", F: "fatal" } as const;

/** Kubernetes' klog, and glog. Their time has no year and no zone, so it stays text. */
export function klog(line: string): Found | undefined {
  const [, letter, date, pid, file, number, message] = KLOG.exec(line) ?? [];
  if (file === undefined) return undefined;
  const level = KLOG_LEVELS[letter as keyof typeof KLOG_LEVELS];
  return { ...found(message, { date, pid: Number(pid) }), level, site: { file, line: Number(number) } };
}
