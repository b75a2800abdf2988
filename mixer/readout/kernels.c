#include "mixer/readout/kernels.h"

const QmKernels *
qm_kernels_get (guint rank)
{
#ifdef __x86_64__
  if (__builtin_cpu_supports ("avx2") && rank-- == 0)
    return &qm_kernels_avx2;
#elif defined(__aarch64__)
  if (rank-- == 0)
    return &qm_kernels_neon;
#endif
  return rank == 0 ? &qm_kernels_c : NULL;
}
