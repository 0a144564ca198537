// Threads over blocks of work, and cancellation.
#pragma once

#include <functional>

#include "eupnea/execution.hpp"
#include "eupnea/types.hpp"

namespace eupnea {

/// Throws `Cancelled` if the caller asks to stop. Call it at least every few tenths of a second of work.
void poll(const Execution& execution);

/// Does one block. It may hold scratch memory, since each thread gets its own.
using BlockTask = std::function<void(Index block)>;

/// Runs blocks [0, blocks), polling between them. Each thread calls `make_task` once.
///
/// Cut the work into blocks without regard to the thread count, so that results do not depend on it. `total_ns`, a
/// rough guess of the time on one thread, keeps short jobs from paying for threads.
void for_each_block(Index blocks, double total_ns, const Execution& execution,
                    const std::function<BlockTask()>& make_task);

/// The same for work that needs no scratch memory.
inline void parallel_for(Index blocks, double total_ns, const Execution& execution, const BlockTask& task) {
  for_each_block(blocks, total_ns, execution, [&task] { return task; });
}

/// For calls made from inside a block.
inline Execution one_thread() { return {1, nullptr}; }

}  // namespace eupnea
