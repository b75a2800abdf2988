#include "mixer/readout/kernels.h"

const QmKernels *
qm_kernels_get (guint rank)
{
#ifdef __x86_64__
  if (__builtin_cpu_supports ("avx2") && rank-- == 0)
    return &qm_kernels_avx2;
#endif
  return rank == 0 ? &qm_kernels_c : NULL;
}
