#include "mixer/readout/gather.h"

#define CACHE_LINE 64

/* How far the passes so far have come through the spans of a group. */
typedef struct {
  const QmSpan *spans;
  gint taken[QM_GATHER_GROUP];
} Group;

static Group
group_at (const QmGather *gather, gint block, gint index)
{
  gint x = MIN (block * QM_GATHER_BLOCK, gather->taps.length - QM_GATHER_BLOCK);

  return (Group){ gather->taps.spans + x + index * QM_GATHER_GROUP };
}

/* G_MAXINT once the sample is complete. */
static gint
next_byte (const Group *group, gint sample)
{
  const QmSpan *span = &group->spans[sample];

  if (group->taken[sample] == span->count)
    return G_MAXINT;
  return span->first + group->taken[sample];
}

static gint
lowest_next_byte (const Group *group)
{
  gint lowest = G_MAXINT;

  for (gint i = 0; i < QM_GATHER_GROUP; i++)
    lowest = MIN (lowest, next_byte (group, i));
  return lowest;
}

/* Takes all that one pass can, and returns its window. The weights are zero on entry. */
static gint
plan_pass (Group *group, gint row_size, guint8 *picks, guint8 *weights)
{
  gint lowest = lowest_next_byte (group);
  gint window = MIN (lowest, row_size - QM_GATHER_WINDOW);

  for (gint slot = 0; slot < QM_GATHER_WINDOW; slot++) {
    gint sample = slot / 2;
    gint pick = next_byte (group, sample) - window;

    if (pick >= QM_GATHER_WINDOW)
      continue;

    gint weight = group->spans[sample].weights[group->taken[sample]++];

    /* A sample's only weight is one too many for a byte, and takes both of its slots. */
    if (weight > G_MAXUINT8) {
      weight /= 2;
      picks[slot + 1] = pick;
      weights[slot + 1] = weight;
    }
    picks[slot] = pick;
    weights[slot] = weight;
  }
  return window;
}

static gint
count_passes (Group group, gint row_size)
{
  guint8 picks[QM_GATHER_WINDOW], weights[QM_GATHER_WINDOW];
  gint count = 0;

  for (; lowest_next_byte (&group) != G_MAXINT; count++)
    plan_pass (&group, row_size, picks, weights);
  return count;
}

void
qm_gather_init (QmGather *gather, const QmAxis *axis)
{
  gint n_blocks = (axis->length + QM_GATHER_BLOCK - 1) / QM_GATHER_BLOCK;
  gint row_size = axis->last - axis->first + 1;

  *gather = (QmGather){ 0 };
  qm_taps_init (&gather->taps, axis);
  if (axis->length < QM_GATHER_BLOCK || row_size < QM_GATHER_WINDOW ||
      gather->taps.spans[0].bits != QM_TAPS_BYTE_BITS)
    return;

  for (gint block = 0; block < n_blocks; block++) {
    for (gint i = 0; i < QM_GATHER_GROUPS; i++) {
      gint count = count_passes (group_at (gather, block, i), row_size);

      gather->n_passes = MAX (gather->n_passes, count);
    }
  }

  gsize total = n_blocks * gather->n_passes;

  gather->passes = g_aligned_alloc0 (total, sizeof (QmPass), CACHE_LINE);
  gather->windows = g_malloc_n (total, sizeof *gather->windows);
  for (gint block = 0; block < n_blocks; block++) {
    for (gint i = 0; i < QM_GATHER_GROUPS; i++) {
      Group group = group_at (gather, block, i);

      for (gint n = block * gather->n_passes; n < (block + 1) * gather->n_passes; n++) {
        QmPass *pass = &gather->passes[n];

        gather->windows[n][i] = plan_pass (&group, row_size, pass->picks[i], pass->weights[i]);
      }
    }
  }
}

void
qm_gather_clear (QmGather *gather)
{
  qm_taps_clear (&gather->taps);
  g_clear_pointer (&gather->passes, g_aligned_free);
  g_clear_pointer (&gather->windows, g_free);
}
