export const USAGE = `Usage: rxlog [options] [FILE...]   print logs, from the files or from stdin
       rxlog config FILE           check a config, and print it as rxlog's JSON

It reads the JSON lines of rxlog, pino and bunyan, gzipped or not. Other lines pass as text.

  -l, --level LEVEL      only this level and above
      --logger GLOB      only these loggers. Repeat it for more, and start with ! to exclude
      --since TIME       from 2026-03-01, "2026-03-01 09:30", an ISO time, or 15m ago
      --until TIME       up to that time, which is left out
  -z, --time-zone ZONE   the zone of those times and of the output, such as UTC or Europe/Paris
  -g, --grep TEXT        only events with this text in them, in any letter case
  -f, --follow           go on reading, across rotations
  -a, --archives         read each file's archives first
      --format FORMAT    text (the default), json, logfmt, or a pattern such as "{level} {message}"
      --dialect NAME     read the pattern as spdlog, logit, elog, serenity, humble or easylogging does
      --color            colour even when the output is no terminal
      --no-color         never colour
      --encoding NAME    for config: the file's code page, such as gbk
  -h, --help
  -V, --version

Exit status: 0 for success, 1 if a file cannot be read or a config is wrong, 2 for a wrong command line.`;
