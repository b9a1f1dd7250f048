// Keeps the ranks of a job from waiting for one that will not come, and ends them all when one fails.
//
// Each rank counts its dealings with every other: the messages between the two, and the collective calls of both. All
// ranks meet before a computation and as they exit. One that has to wait there tells the others its counts, and a rank
// that has begun more dealings with it than that knows that they will never end.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace pafnuty::watch {

// All ranks call it once MPI has started. From then on, a process that exits waits for the others and finalises MPI.
void Start(int index, int count);

// `rank` is an index in the whole job.
void CountDealing(int rank);
// Returns when MPI's requests are complete, unless it ends the job.
void Await(std::span<void*> requests);
// No rank can go on from here, so the next meeting ends the job.
void Abandon(std::span<void*> requests) noexcept;
// A meeting of all ranks. It gives the first whose digest is not the first rank's, or 0.
int Meet(uint64_t digest);

// Ends the job. Of the ranks that fail together, one prints its message.
[[noreturn]] void Fail(const std::string& message, int status);
// While it is held, what the process writes to stderr is kept back. If the process fails, that is its message.
void HoldStderr(bool hold);

}  // namespace pafnuty::watch
