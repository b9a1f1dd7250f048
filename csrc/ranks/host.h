// How the ranks on one host share it out. The result is TheShare().
#pragma once

namespace pafnuty {

// Unless it is told otherwise, mpirun binds each of a few ranks to one core, and leaves the rest idle. This undoes
// that.
void TakeIdleCores();
// All ranks call it once MPI has started.
void ShareHost(int index, int count);
// For a rank that goes on alone while the others sleep.
void TakeWholeHost();

}  // namespace pafnuty
