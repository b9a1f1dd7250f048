#include "ranks/watch.h"

#include <omp.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <vector>

#include "core/share.h"
#include "ranks/mpi.h"

namespace pafnuty::watch {
namespace {

// In seconds. A waiting rank spins, then yields its core, then sleeps. With more threads than cores it does so sooner.
struct Patience {
  double spin, yield;
};
constexpr Patience kWithOwnCores = {1e-3, 0.2}, kCrowded = {0, 1e-3};
// A rank at a meeting tells the others after so long.
constexpr double kLate = 0.2;
// A failing rank gives the first so long to fail too, then a rival claim so long to arrive, and its author so long to
// act.
constexpr double kForFirst = 0.4, kForRivals = 0.1, kForSpeaker = 10;
// A shell gives a process that a signal has ended a status above this.
constexpr int kSignalled = 128;
// MPI_ANY_SOURCE.
constexpr int kAnySource = -1;

enum class Purpose : int32_t { kCompute, kExit, kFail };

// What a rank tells another of its meeting, or of its claim to end the job.
struct Notice {
  int32_t rank = 0, status = 0;
  Purpose purpose = Purpose::kCompute;
  uint64_t meeting = 0, dealings = 0;
};

// What each brings to a meeting. The balances add up to zero if every dealing had both its sides.
struct Card {
  Purpose purpose;
  int32_t status;
  uint64_t digest, balance;
};

struct Letter {
  Notice notice;
  Mpi::Handle request = nullptr;
};

struct State {
  int index = 0, count = 1;
  // No other message travels on it.
  Mpi::Handle communicator = nullptr;
  std::vector<uint64_t> dealings;
  uint64_t meetings = 0;
  bool has_abandoned = false;
  Letter incoming;
  std::list<Letter> outgoing;
  // Of the ranks that are at the next meeting.
  std::vector<Notice> ahead;
  // The lowest other rank that has claimed to end the job, or `count`.
  int claimant = 1;
  // While stderr is held: the true one.
  int held_stderr = -1;
};

// Another thread may use it while the process exits.
State& state = *new State;

bool AreDone(std::span<Mpi::Handle> requests) {
  int done = 0;
  Mpi::Get().Call(Mpi::Get().test, int(requests.size()), requests.data(), &done, nullptr);
  return done;
}

void Listen() {
  const Mpi& mpi = Mpi::Get();
  auto& [notice, request] = state.incoming;
  mpi.Call(mpi.receive, &notice, int(sizeof notice), mpi.byte, kAnySource, 0, state.communicator, &request);
}

void ReadNotices() {
  const std::lock_guard lock(Mpi::Mutex());
  for (auto& [notice, request] = state.incoming; AreDone({&request, 1}); Listen()) {
    if (notice.purpose == Purpose::kFail) state.claimant = std::min(state.claimant, notice.rank);
    if (notice.meeting > state.meetings) state.ahead.push_back(notice);
  }
}

void TellAll(Purpose purpose, int status) {
  const Mpi& mpi = Mpi::Get();
  const std::lock_guard lock(Mpi::Mutex());
  state.outgoing.remove_if([](Letter& letter) { return AreDone({&letter.request, 1}); });
  for (int to = 0; to < state.count; ++to) {
    if (to == state.index) continue;
    auto& [notice, request] = state.outgoing.emplace_back();
    notice = {state.index, status, purpose, purpose == Purpose::kFail ? 0 : state.meetings, state.dealings[to]};
    mpi.Call(mpi.send, &notice, int(sizeof notice), mpi.byte, to, 0, state.communicator, &request);
  }
}

void ListenFor(double seconds) {
  for (const double end = omp_get_wtime() + seconds; omp_get_wtime() < end; usleep(1000)) ReadNotices();
}

// Between two looks at MPI, it calls meanwhile(seconds so far).
template <class Meanwhile>
void Poll(std::span<Mpi::Handle> requests, Meanwhile meanwhile) {
  const auto [spin, yield] = TheShare().crowded ? kCrowded : kWithOwnCores;
  for (const double start = omp_get_wtime(); !AreDone(requests);) {
    const double waited = omp_get_wtime() - start;
    if (waited < spin) continue;
    meanwhile(waited);
    // A long message moves only while both its ranks call MPI, so the naps stay short.
    waited < yield ? sched_yield() : usleep(waited < 10 ? 50 : 500);
  }
}

[[noreturn]] void FailWithout(int rank, Purpose purpose, int status) {
  const std::string who = "pafnuty: rank " + std::to_string(rank);
  const std::string what = purpose == Purpose::kExit
                               ? " ended with status " + std::to_string(status) + " while the others still needed it"
                               : " left a computation that the others are still in, by an abort or an error";
  Fail(who + what + ". Every rank must make the same calls, and see each to its end.\n", status == 0 ? 1 : status);
}

std::vector<Card> Gather(Purpose purpose, int status, uint64_t digest) {
  const Mpi& mpi = Mpi::Get();
  Card own{purpose, status, digest, state.has_abandoned};
  for (uint64_t other = 0, self = state.index; other < state.dealings.size(); ++other) {
    own.balance += (other - self) * (other + self) * (other + self) * state.dealings[other];
  }
  ++state.meetings;
  state.ahead.clear();
  std::vector<Card> cards(state.count);
  Mpi::Handle request;
  mpi.Call(mpi.start_gather, &own, int(sizeof own), mpi.byte, cards.data(), int(sizeof own), mpi.byte,
           state.communicator, &request);
  bool told = false;
  Poll({&request, 1}, [&](double waited) {
    if (waited > kLate && !told) told = true, TellAll(purpose, status);
  });
  ReadNotices();
  const auto leaver = std::ranges::find(cards, Purpose::kExit, &Card::purpose);
  if (leaver != cards.end() && std::ranges::count(cards, Purpose::kExit, &Card::purpose) < state.count)
    FailWithout(leaver - cards.begin(), Purpose::kExit, leaver->status);
  uint64_t balance = 0;
  for (const Card& card : cards) balance += card.balance;
  if (balance != 0) Fail("pafnuty: the ranks have not all seen the same computations to their ends.\n", 1);
  return cards;
}

// Gives what was kept back.
std::string ReleaseStderr() {
  if (state.held_stderr < 0) return "";
  std::string text(std::max<off_t>(0, lseek(STDERR_FILENO, 0, SEEK_END)), ' ');
  text.resize(std::max<ssize_t>(0, pread(STDERR_FILENO, text.data(), text.size(), 0)));
  dup2(state.held_stderr, STDERR_FILENO);
  close(state.held_stderr);
  state.held_stderr = -1;
  return text;
}

void AtExit(int status, void*) try {
  // Any other thread stops at its next call of MPI.
  Mpi::Mutex().lock();
  if (state.held_stderr >= 0 && status != 0) {
    Fail((state.index > 0 ? "pafnuty: on rank " + std::to_string(state.index) + ":\n" : "") + ReleaseStderr(), status);
  }
  HoldStderr(false);
  // The launcher is ending the job, and the others may be gone.
  if (status > kSignalled) Mpi::Get().Abort(status);
  Gather(Purpose::kExit, status, 0);
  Mpi::Get().Call(Mpi::Get().cancel, &state.incoming.request);
  Mpi::Get().Call(Mpi::Get().finalise);
} catch (const std::exception& error) {
  std::fprintf(stderr, "pafnuty: %s\n", error.what());
  Mpi::Get().Abort(1);
}

}  // namespace

void Start(int index, int count) {
  const Mpi& mpi = Mpi::Get();
  state.index = index, state.count = state.claimant = count;
  state.dealings.resize(count);
  mpi.Call(mpi.split, mpi.world, 0, index, &state.communicator);
  Listen();
  on_exit(AtExit, nullptr);
}

void CountDealing(int rank) { ++state.dealings[rank]; }

void Await(std::span<void*> requests) {
  Poll(requests, [](double) {
    ReadNotices();
    for (const Notice& notice : state.ahead) {
      if (state.dealings[notice.rank] > notice.dealings) FailWithout(notice.rank, notice.purpose, notice.status);
    }
  });
}

void Abandon(std::span<void*> requests) noexcept {
  const std::lock_guard lock(Mpi::Mutex());
  state.has_abandoned = true;
  for (Mpi::Handle& request : requests) request&& Mpi::Get().cancel(&request);
}

int Meet(uint64_t digest) {
  const std::vector<Card> cards = Gather(Purpose::kCompute, 0, digest);
  const auto odd = std::ranges::find_if(cards, [&](const Card& card) { return card.digest != cards[0].digest; });
  return odd == cards.end() ? 0 : odd - cards.begin();
}

void Fail(const std::string& message, int status) {
  Mpi::Mutex().lock();
  HoldStderr(false);
  if (state.index > 0) ListenFor(kForFirst);
  ReadNotices();
  const bool claims = state.claimant == state.count;
  if (claims) TellAll(Purpose::kFail, status);
  if (claims && state.index > 0) ListenFor(kForRivals);
  if (!claims || state.claimant < state.index) ListenFor(kForSpeaker);
  std::fputs(message.c_str(), stderr);
  Mpi::Get().Abort(status);
}

void HoldStderr(bool hold) {
  if (!hold) return void(std::fputs(ReleaseStderr().c_str(), stderr));
  if (state.held_stderr >= 0) return;
  const int file = memfd_create("stderr", MFD_CLOEXEC);
  if (file < 0) return;
  if ((state.held_stderr = dup(STDERR_FILENO)) >= 0) dup2(file, STDERR_FILENO);
  close(file);
}

}  // namespace pafnuty::watch
