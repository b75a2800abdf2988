#include "ui/common/heap.h"

#include <malloc.h>

#define TRIM_SECONDS 10

/* glibc has up to eight heaps for each processor, and by itself shrinks each only from the top. As
 * calls come and go in new threads, every heap would come to keep as much as it ever held. */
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
