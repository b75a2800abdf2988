#include "mixer/readout/scaler.h"

#include <string.h>

#define CACHE_LINE 64

struct _QmScaler {
  const QmKernels *kernels;
  const QmPackingInfo *packing;
  gint plane;
  gint first_byte, row_size; /* the part of a row that is read */
  gint first_row, row_step;  /* a field has every other row */
  gint width;
  QmTaps rows;

  /* Either a fused kernel does it all, */
  QmBoxFunc box;
  /* or rows are blended and then gathered, unless their width and packing are right already. */
  gboolean gathers_columns;
  gboolean halves; /* exactly 2:1, where the gather takes both rows itself */
  QmTaps columns;
  QmGather gathers[3];
  guint8 *blended;
};

static QmAxis
plan_axis (gint start, gint size, gint subsampling, gint out_size, gint out_subsampling)
{
  return (QmAxis){
    .origin = (gdouble) start / subsampling,
    .ratio = (gdouble) (size * out_subsampling) / (out_size * subsampling),
    .first = start / subsampling,
    .last = (start + size - 1) / subsampling,
    .length = (out_size + out_subsampling - 1) / out_subsampling,
  };
}

/* Restates @axis in rows of the field that starts at row @parity. The rows of a field keep their
 * places in the frame, and the chroma rows of 4:2:0 alternate between the fields as luma does. */
static void
keep_field (QmAxis *axis, gint parity)
{
  axis->origin = (axis->origin - parity + 0.5) / 2;
  axis->ratio /= 2;
  /* A crop that holds no row of the field takes the one above. */
  axis->last = (axis->last - parity) / 2;
  axis->first = MIN ((axis->first - parity + 1) / 2, axis->last);
}

static QmBoxFunc
find_box (const QmKernels *kernels, QmPacking packing, const QmAxis *across, const QmAxis *down)
{
  for (gint i = 0; i < QM_N_BOXES; i++) {
    if (qm_boxes[i].packing == packing && qm_axis_is_grouped (across, qm_boxes[i].columns) &&
        qm_axis_is_grouped (down, qm_boxes[i].rows))
      return kernels->boxes[i];
  }
  return NULL;
}

static void
plan_gathers (QmScaler *scaler, const QmAxis *across, const QmAxis *down)
{
  const QmPackingInfo *packing = scaler->packing;

  scaler->gathers_columns = TRUE;
  scaler->halves = across->ratio == 2 && down->ratio == 2 && down->origin == down->first;
  scaler->blended = g_aligned_alloc (scaler->row_size, 1, CACHE_LINE);
  qm_taps_init (&scaler->columns, across);
  for (gint i = 0; i < packing->n_components; i++) {
    qm_gather_init (&scaler->gathers[i], &scaler->columns, packing->offsets[i], packing->step,
        scaler->halves ? 2 : 1, scaler->row_size);
  }
}

QmScaler *
qm_scaler_new (const QmKernels *kernels, const QmSource *source, const QmFormat *camera,
    const QmRect *crop, const QmRect *place, gint subsampling)
{
  QmScaler *scaler = g_new0 (QmScaler, 1);
  QmAxis across =
      plan_axis (crop->x, crop->width, source->x_subsampling, place->width, subsampling);
  QmAxis down =
      plan_axis (crop->y, crop->height, source->y_subsampling, place->height, subsampling);
  gint parity = 0;

  scaler->row_step = 1;
  if (camera->scan != QM_SCAN_PROGRESSIVE) {
    parity = camera->scan == QM_SCAN_BOTTOM_FIRST && down.last > 0;
    keep_field (&down, parity);
    scaler->row_step = 2;
  }

  scaler->kernels = kernels;
  scaler->packing = &qm_packings[source->packing];
  scaler->plane = source->plane;
  scaler->first_byte = across.first * scaler->packing->step;
  scaler->row_size = (across.last - across.first + 1) * scaler->packing->step;
  scaler->first_row = down.first * scaler->row_step + parity;
  scaler->width = across.length;
  qm_taps_init (&scaler->rows, &down);

  scaler->box = find_box (kernels, source->packing, &across, &down);
  if (!scaler->box && (source->packing != QM_PACKING_PLANAR || !qm_axis_is_grouped (&across, 1)))
    plan_gathers (scaler, &across, &down);
  return scaler;
}

void
qm_scaler_free (QmScaler *scaler)
{
  for (gsize i = 0; i < G_N_ELEMENTS (scaler->gathers); i++)
    qm_gather_clear (&scaler->gathers[i]);
  qm_taps_clear (&scaler->columns);
  qm_taps_clear (&scaler->rows);
  g_aligned_free (scaler->blended);
  g_free (scaler);
}

static void
filter_row (
    QmScaler *scaler, const guint8 *in, gssize stride, const QmSpan *span, guint8 *const out[])
{
  if (span->count == 1) {
    stride = 0;
  } else if (!scaler->halves) {
    scaler->kernels->blend (scaler->blended, in, stride, span, scaler->row_size);
    in = scaler->blended;
  }
  for (gint i = 0; i < scaler->packing->n_components; i++)
    scaler->kernels->gather (out[i], in, stride, &scaler->gathers[i]);
}

gint
qm_scaler_read (QmScaler *scaler, const QmPicture *camera, gint y, guint8 *const out[])
{
  const QmSpan *span = &scaler->rows.spans[y];
  gssize frame_stride = camera->strides[scaler->plane];
  gssize stride = frame_stride * scaler->row_step;
  const guint8 *in = camera->planes[scaler->plane] + scaler->first_row * frame_stride +
      span->first * stride + scaler->first_byte;

  if (scaler->box)
    scaler->box (out, in, stride, scaler->width);
  else if (scaler->gathers_columns)
    filter_row (scaler, in, stride, span, out);
  else if (span->count > 1)
    scaler->kernels->blend (out[0], in, stride, span, scaler->width);
  else
    memcpy (out[0], in, scaler->width);
  return scaler->packing->n_components;
}
