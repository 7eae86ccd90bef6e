// spdlog FILE COUNT: the nanoseconds that spdlog takes for a 400-byte line into a rotating file, through its flush.
#include <spdlog/sinks/rotating_file_sink.h>
#include <spdlog/spdlog.h>
#include <spdlog/stopwatch.h>

int main(int, char** arguments) {
  auto logger = spdlog::rotating_logger_mt("app", arguments[1], 4'000'000'000, 1);
  const std::string line(400, 'x');
  const int lines = std::atoi(arguments[2]);
  spdlog::stopwatch watch;
  for (int left = lines; left > 0; --left) logger->info(line);
  logger->flush();
  fmt::print("{}", watch.elapsed().count() * 1e9 / lines);
}
