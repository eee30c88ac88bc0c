#include "client/progress.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>

#include "client/render_law.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

constexpr int kBarWidth = 20;
constexpr const char* kClearLine = "\r\033[K";

size_t TerminalWidth() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string Shortened(const std::string& text, size_t room) {
  if (text.size() <= room) return text;
  return room < 4 ? "" : text.substr(0, room - 3) + "...";
}

}  // namespace

ProgressDisplay::ProgressDisplay() {
  const char* kind = std::getenv("TERM");
  terminal_ = isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string(kind) != "dumb");
}

ProgressDisplay::~ProgressDisplay() {
  if (terminal_) std::fputs(kClearLine, stderr);
}

void ProgressDisplay::Show(const v1::JobEvent& event) {
  if (event.has_job()) return;
  const v1::Progress& progress = event.progress();
  const std::string stage = EnumWords(event.has_progress() ? v1::Stage_Name(progress.stage())
                                                           : v1::State_Name(event.state()));
  const std::string best =
      progress.has_best()
          ? "L = " + ReadableFormula(progress.best().lagrangian_formula(), progress.best())
          : Printable(event.message());
  const std::string head = fmt::format("{:3.0f}% {:<11}", 100 * progress.fraction(), stage);
  if (!terminal_) {
    const std::string shown = Shortened(best, 83);
    if (std::exchange(last_line_, stage + shown) == stage + shown) return;
    const std::string line = head + shown;
    return fmt::print(stderr, "{}\n", line.substr(0, line.find_last_not_of(' ') + 1));
  }
  std::string bar;
  for (int i = 0; i < kBarWidth; ++i) bar += i < progress.fraction() * kBarWidth ? "█" : "░";
  const size_t width = TerminalWidth();
  fmt::print(stderr, "{}{} {}{}", kClearLine, bar, head,
             Shortened(best, width - std::min(width, kBarWidth + head.size() + 2)));
}

}  // namespace leastaction::client
