#include "ui/common/heap.h"

#include <malloc.h>

#define TRIM_SECONDS 10
#define MAX_HEAPS 4
#define LARGE_BLOCK (1024 * 1024)

void
qm_heap_set_limits (void)
{
#ifdef __GLIBC__
  /* Left alone, glibc soon puts blocks of up to 32 MB in its heaps. x264 asks for
   * huge pages there, which outlast the block, and the kernel fills them again after each trim. */
  mallopt (M_MMAP_THRESHOLD, LARGE_BLOCK);
  /* malloc_trim() leaves the top of all heaps but the first. */
  mallopt (M_TRIM_THRESHOLD, 2 * LARGE_BLOCK);
  mallopt (M_ARENA_MAX, MAX_HEAPS);
#endif
}

/* By itself, glibc shrinks a heap only from the top. As calls come and go in new threads, every
 * heap would come to keep as much as it ever held. */
static gboolean
trim (gpointer unused)
{
#ifdef __GLIBC__
  malloc_trim (0);
#endif
  return G_SOURCE_CONTINUE;
}

guint
qm_heap_keep_trimmed (void)
{
  return g_timeout_add_seconds (TRIM_SECONDS, trim, NULL);
}
