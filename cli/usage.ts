export const USAGE = `Usage: rxlog [options] [FILE...]        print logs, from the files or from stdin
       rxlog view [options] [FILE...]   serve them as a live page, and print its address
       rxlog config FILE                check a config, and print it as rxlog's JSON

It reads JSON lines, logfmt, syslog and text, also behind a container's prefix, gzipped or not.
Other lines pass as text. No filter hides a record by a time or a level that it lacks.

  -l, --level LEVEL      only this level and above
      --logger GLOB      only these loggers. Repeat it for more, and start with ! to exclude
      --since TIME       from 2026-03-01, "2026-03-01 09:30", an ISO time, 09:30, yesterday or "2 hours ago"
      --until TIME       up to that time, which is left out
  -z, --time-zone ZONE   the zone of times that state none, and of the output, such as UTC or Europe/Paris
  -g, --grep TEXT        only events with this text in them, in any letter case. Repeat it for any of several
  -w, --where EXPR       status>=500, user.id=7, path~^/api, != or !~, or a name for "has it". Repeat it for all
  -C, --context N        also the N events before and after each match
      --hide NAMES       leave these fields out, apart by commas
  -n, --tail N           start N events before the end of each log
  -m, --merge            several logs in order of time, each event with its file
      --keys PART=KEY    where an unknown format has its time, level, logger, message or error, apart by commas
  -f, --follow           go on reading, across rotations
  -a, --archives         read each file's archives first
      --format FORMAT    text (the default), json, logfmt, or a pattern such as "{level} {message}"
      --dialect NAME     read the pattern as spdlog, logit, elog, serenity, humble or easylogging does
      --color            colour even when the output is no terminal
      --no-color         never colour
      --encoding NAME    the file's code page, such as gbk
      --port N           the page's port on 127.0.0.1. A free one by default, and 7564 with --listen
      --listen           the page also takes events from toView(), in pages and processes on this machine
      --origin URL       with --listen, also from pages of this origin. Repeat it for more
  -h, --help
  -V, --version

Exit status: 0 for success, 1 if a file cannot be read or a config is wrong, 2 for a wrong command line.`;
