#include "mixer/readout/kernels.h"

const QmKernels *
qm_kernels_get (guint rank)
{
  return rank == 0 ? &qm_kernels_c : NULL;
}
