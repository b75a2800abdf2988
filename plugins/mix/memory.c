#include "plugins/mix/memory.h"

#include <sys/mman.h>

#define CACHE_LINE 64
#define HUGE_PAGE (2 * 1024 * 1024)

typedef GstAllocator GstQuadFrameAllocator;
typedef GstAllocatorClass GstQuadFrameAllocatorClass;

GType gst_quad_frame_allocator_get_type (void);
G_DEFINE_FINAL_TYPE (GstQuadFrameAllocator, gst_quad_frame_allocator, GST_TYPE_ALLOCATOR)

typedef struct {
  gpointer start;
  gsize size;
} Mapping;

static void
unmap (gpointer data)
{
  g_autofree Mapping *mapping = data;

  munmap (mapping->start, mapping->size);
}

/* Gives ordinary system memory, so it needs no free function of its own. */
static GstMemory *
allocate (GstAllocator *allocator, gsize size, GstAllocationParams *params)
{
  if (size < HUGE_PAGE || params->prefix || params->padding || params->flags)
    return gst_allocator_alloc (NULL, size, params);

  gsize capacity = GST_ROUND_UP_N (size, HUGE_PAGE);
  /* Not from the heap, whose pages may be small already, and would stay huge afterwards. */
  Mapping mapping = { .size = capacity + HUGE_PAGE };

  mapping.start =
      mmap (NULL, mapping.size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping.start == MAP_FAILED)
    return NULL;

  guint8 *data = (guint8 *) mapping.start + -(guintptr) mapping.start % HUGE_PAGE;

  madvise (data, capacity, MADV_HUGEPAGE);
  return gst_memory_new_wrapped (
      0, data, capacity, 0, size, g_memdup2 (&mapping, sizeof mapping), unmap);
}

static void
gst_quad_frame_allocator_class_init (GstQuadFrameAllocatorClass *klass)
{
  klass->alloc = allocate;
}

static void
gst_quad_frame_allocator_init (GstQuadFrameAllocator *self)
{
}

/* One for good, like GStreamer's own. */
static gpointer
make_allocator (gpointer unused)
{
  GstObject *allocator =
      gst_object_ref_sink (g_object_new (gst_quad_frame_allocator_get_type (), NULL));

  GST_OBJECT_FLAG_SET (allocator, GST_OBJECT_FLAG_MAY_BE_LEAKED);
  return allocator;
}

void
qm_mix_choose_memory (GstQuery *query)
{
  static GOnce once = G_ONCE_INIT;

  if (gst_query_get_n_allocation_params (query) == 0) {
    gst_query_add_allocation_param (query, g_once (&once, make_allocator, NULL),
        &(GstAllocationParams){ .align = CACHE_LINE - 1 });
  }
}
