#include "ranks.hpp"

#include <cstdlib>

#include <stepdyn/error.hpp>

#include "text/words.hpp"

namespace stepdyn::cli {

std::unique_ptr<Ranks> join_ranks() {
  // What Open MPI, MPICH and Slurm's srun set. Under srun it counts only if MPI is set up too.
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (size == nullptr) size = std::getenv("PMI_SIZE");
  if (size == nullptr && std::getenv("PMIX_RANK") != nullptr)
    size = std::getenv("SLURM_STEP_NUM_TASKS");
  if (size == nullptr || detail::to_integer(size).value_or(1) <= 1) return nullptr;
#ifdef STEPDYN_HAS_MPI
  return start_mpi();
#else
  throw InputError("this build has no MPI; install it (Debian: libopenmpi-dev) and build again");
#endif
}

}  // namespace stepdyn::cli
