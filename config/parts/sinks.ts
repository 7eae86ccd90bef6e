import * as rxlog from "../../index.js";
import { CONSOLE_RULES } from "../../sinks/console/to-console.js";
import { ELASTICSEARCH_RULES } from "../../sinks/elasticsearch/to-elasticsearch.js";
import { FILE_RULES } from "../../sinks/file/file-options.js";
import { PER_KEY_RULES } from "../../sinks/file/per-key/to-file-per-key.js";
import { ROTATION_RULES } from "../../sinks/file/rolling/rolling-options.js";
import { FILE_PER_EVENT_RULES } from "../../sinks/file/to-file-per-event.js";
import { HTTP_RULES } from "../../sinks/http/to-http.js";
import { OTLP_RULES } from "../../sinks/otlp/to-otlp.js";
import { SYSLOG_RULES } from "../../sinks/syslog/syslog-options.js";
import { filePath } from "../file-path.js";
import { anything, boolean, checked, record, table, text } from "../shape.js";
import { key } from "./operators.js";
import { type Part, partWith } from "./part.js";

/** The options that data spells otherwise than code. */
const own = {
  mode: checked(text, (digits) => {
    if (!/^0?[0-7]{3}$/.test(digits))
      throw new TypeError(`mode must be octal digits such as "600", but is ${JSON.stringify(digits)}`);
  }),
  headers: table(text),
  resource: table(anything),
  tls: record({}, { ca: text, cert: text, key: text, servername: text, rejectUnauthorized: boolean }),
};

const path = { path: filePath };
const rolling = { ...FILE_RULES, ...ROTATION_RULES };

const perKey = (pattern: string, by: rxlog.FilePerKeyOptions["key"], options: object): unknown =>
  rxlog.toFilePerKey(pattern, { ...options, key: by });

const toIndex = (url: string, index: string, options: object): unknown =>
  rxlog.toElasticsearch(url, { ...options, index });

type SyslogData = Omit<rxlog.SyslogOptions, "tls"> & {
  tls?: Partial<Record<"ca" | "cert" | "key" | "servername", string> & { rejectUnauthorized: boolean }>;
};

/** The option that says where a built-in sink writes, if that is to files. */
export function pathOptionOf(type: string): string | undefined {
  const { required = {} }: Partial<Part> = SINKS[type as keyof typeof SINKS] ?? {};
  return Object.keys(required).find((name) => required[name] === filePath);
}

export const SINKS = {
  toConsole: partWith<rxlog.ConsoleOptions>()(rxlog.toConsole, {}, CONSOLE_RULES),
  toFile: partWith<rxlog.FileOptions>()(rxlog.toFile, path, FILE_RULES, own),
  toRollingFile: partWith<rxlog.RollingFileOptions>()(rxlog.toRollingFile, path, rolling, own),
  toFilePerKey: partWith<rxlog.FilePerKeyOptions>()(perKey, { ...path, key }, { ...rolling, ...PER_KEY_RULES }, own),
  toFilePerEvent: partWith<rxlog.FilePerEventOptions>()(
    rxlog.toFilePerEvent,
    { folder: filePath },
    FILE_PER_EVENT_RULES,
    own,
  ),
  toSyslog: partWith<SyslogData>()(rxlog.toSyslog, {}, SYSLOG_RULES, own),
  toHttp: partWith<rxlog.HttpOptions>()(rxlog.toHttp, { url: text }, HTTP_RULES, own),
  toOtlp: partWith<rxlog.OtlpOptions>()(rxlog.toOtlp, {}, OTLP_RULES, own),
  toElasticsearch: partWith<rxlog.ElasticsearchOptions>()(
    toIndex,
    { url: text, index: text },
    ELASTICSEARCH_RULES,
    own,
  ),
};
