#include "mixer/readout/scaler.h"

#define CACHE_LINE 64

typedef enum {
  METHOD_BOX,    /* one fused kernel */
  METHOD_BLEND,  /* one kernel too, as the width stays */
  METHOD_HALVE,  /* 2:1 with no fused kernel: unpacks two rows, so that it rounds only once */
  METHOD_FILTER, /* blends rows, and gathers columns */
} Method;

struct _QmScaler {
  const QmKernels *kernels;
  QmSource source;
  gint n_components;
  gint first_byte;
  gint first_row, row_step; /* a field has every other row */
  gint in_width, out_width;

  Method method;
  QmBox box;
  QmTaps rows;
  QmGather columns;

  guint8 *scratch;
  guint8 *upper[3], *lower[3]; /* rows of @scratch, with a sample to spare */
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

static Method
choose_method (QmPacking packing, const QmAxis *across, const QmAxis *down, QmBox *box)
{
  for (*box = 0; *box < QM_N_BOXES; (*box)++) {
    const QmBoxInfo *info = &qm_boxes[*box];

    if (info->packing == packing && qm_axis_is_grouped (across, info->columns) &&
        qm_axis_is_grouped (down, info->rows))
      return METHOD_BOX;
  }
  if (qm_axis_is_grouped (across, 1))
    return METHOD_BLEND;
  if (across->ratio == 2 && down->ratio == 2 && down->origin == down->first)
    return METHOD_HALVE;
  return METHOD_FILTER;
}

static void
allocate_scratch (QmScaler *scaler)
{
  gsize stride = (scaler->in_width / CACHE_LINE + 1) * CACHE_LINE;

  scaler->scratch = g_aligned_alloc (2 * scaler->n_components, stride, CACHE_LINE);
  for (gint i = 0; i < scaler->n_components; i++) {
    scaler->upper[i] = scaler->scratch + i * stride;
    scaler->lower[i] = scaler->upper[i] + scaler->n_components * stride;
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
  scaler->source = *source;
  scaler->n_components = qm_packings[source->packing].n_components;
  scaler->first_byte = across.first * qm_packings[source->packing].step;
  scaler->first_row = down.first * scaler->row_step + parity;
  scaler->in_width = across.last - across.first + 1;
  scaler->out_width = across.length;

  scaler->method = choose_method (source->packing, &across, &down, &scaler->box);
  qm_taps_init (&scaler->rows, &down);
  if (scaler->method == METHOD_FILTER)
    qm_gather_init (&scaler->columns, &across);
  allocate_scratch (scaler);
  return scaler;
}

void
qm_scaler_free (QmScaler *scaler)
{
  qm_gather_clear (&scaler->columns);
  qm_taps_clear (&scaler->rows);
  g_aligned_free (scaler->scratch);
  g_free (scaler);
}

static void
blend (QmScaler *scaler, guint8 *const out[], const guint8 *in, gssize stride, const QmSpan *span)
{
  scaler->kernels->blend (scaler->source.packing, out, in, stride, span, scaler->in_width);
}

/* Odd sizes end in half a box, which repeats its samples. */
static void
halve (QmScaler *scaler, guint8 *const out[], const guint8 *in, gssize stride, const QmSpan *span)
{
  static const guint16 whole = 1 << QM_TAPS_BYTE_BITS;
  static const QmSpan one_row = { .count = 1, .bits = QM_TAPS_BYTE_BITS, .weights = &whole };
  gint end = scaler->in_width;

  /* With one row, the stride only says what to prefetch. */
  blend (scaler, scaler->upper, in, 2 * stride, &one_row);
  blend (scaler, scaler->lower, in + (span->count - 1) * stride, 2 * stride, &one_row);
  for (gint i = 0; i < scaler->n_components; i++) {
    guint8 *upper = scaler->upper[i], *lower = scaler->lower[i];

    upper[end] = upper[end - 1];
    lower[end] = lower[end - 1];
    scaler->kernels->reduce (QM_BOX_2X2, &out[i], upper, lower - upper, scaler->out_width);
  }
}

static const guint8 *
first_sample (const QmScaler *scaler, const QmPicture *camera)
{
  gint plane = scaler->source.plane;

  return camera->planes[plane] + (gssize) scaler->first_row * camera->strides[plane] +
      scaler->first_byte;
}

/* Not where luma and chroma share a plane, which would be read twice, nor for a field, whose rows
 * are not one run. */
gboolean
qm_scaler_reads_planes (const QmScaler *scaler)
{
  return scaler->method == METHOD_BOX && scaler->row_step == 1 &&
      qm_packings[scaler->source.packing].step == scaler->n_components;
}

gint
qm_scaler_read_plane (
    QmScaler *scaler, const QmPicture *camera, guint8 *const out[], const gint out_strides[])
{
  scaler->kernels->reduce_plane (scaler->box, out, out_strides, first_sample (scaler, camera),
      camera->strides[scaler->source.plane], scaler->out_width, scaler->rows.length);
  return scaler->n_components;
}

gint
qm_scaler_read (QmScaler *scaler, const QmPicture *camera, gint y, guint8 *const out[])
{
  const QmSpan *span = &scaler->rows.spans[y];
  gssize stride = (gssize) camera->strides[scaler->source.plane] * scaler->row_step;
  /* Boxes are quick enough that waiting for the span to come from the cache would show. */
  gint row = scaler->method == METHOD_BOX ? y * qm_boxes[scaler->box].rows : span->first;
  const guint8 *in = first_sample (scaler, camera) + row * stride;

  /* A filter is bound by its arithmetic. */
  if (scaler->method != METHOD_FILTER)
    qm_prefetch_pages (in, span->count * stride);
  switch (scaler->method) {
    case METHOD_BOX:
      scaler->kernels->reduce (scaler->box, out, in, stride, scaler->out_width);
      break;
    case METHOD_BLEND:
      blend (scaler, out, in, stride, span);
      break;
    case METHOD_HALVE:
      halve (scaler, out, in, stride, span);
      break;
    case METHOD_FILTER:
      blend (scaler, scaler->upper, in, stride, span);
      for (gint i = 0; i < scaler->n_components; i++)
        scaler->kernels->gather (out[i], scaler->upper[i], &scaler->columns);
      break;
  }
  return scaler->n_components;
}
