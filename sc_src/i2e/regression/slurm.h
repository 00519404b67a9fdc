#pragma once

#include <string>
#include <vector>

namespace i2e {

// Runs `sbatch` with these arguments, prints the job's number, and waits for the job. A signal that
// would end this process cancels the job first. Returns false if this machine has no cluster
// configured at all. Throws InputError if it has one that does not take the job.
bool run_slurm_job(const std::vector<std::string>& arguments);

}  // namespace i2e
