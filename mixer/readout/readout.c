#include "mixer/readout/readout.h"

#include <string.h>

#include "mixer/readout/scaler.h"

#define CACHE_LINE 64

typedef struct {
  gint n_sources;
  QmSource sources[3]; /* in the order of their components: Y, U, V or R, G, B */
} Layout;

static const Layout layouts[] = {
  [QM_PIXELS_I420] = { 3,
      { { 0, QM_PACKING_PLANAR, 1, 1 }, { 1, QM_PACKING_PLANAR, 2, 2 },
          { 2, QM_PACKING_PLANAR, 2, 2 } } },
  [QM_PIXELS_Y42B] = { 3,
      { { 0, QM_PACKING_PLANAR, 1, 1 }, { 1, QM_PACKING_PLANAR, 2, 1 },
          { 2, QM_PACKING_PLANAR, 2, 1 } } },
  [QM_PIXELS_Y444] = { 3,
      { { 0, QM_PACKING_PLANAR, 1, 1 }, { 1, QM_PACKING_PLANAR, 1, 1 },
          { 2, QM_PACKING_PLANAR, 1, 1 } } },
  [QM_PIXELS_NV12] = { 2, { { 0, QM_PACKING_PLANAR, 1, 1 }, { 1, QM_PACKING_UV, 2, 2 } } },
  [QM_PIXELS_YUY2] = { 2, { { 0, QM_PACKING_YUY2_Y, 1, 1 }, { 0, QM_PACKING_YUY2_UV, 2, 1 } } },
  [QM_PIXELS_UYVY] = { 2, { { 0, QM_PACKING_UYVY_Y, 1, 1 }, { 0, QM_PACKING_UYVY_UV, 2, 1 } } },
  [QM_PIXELS_GRAY8] = { 1, { { 0, QM_PACKING_PLANAR, 1, 1 } } },
  [QM_PIXELS_RGB] = { 1, { { 0, QM_PACKING_RGB, 1, 1 } } },
  [QM_PIXELS_BGR] = { 1, { { 0, QM_PACKING_BGR, 1, 1 } } },
  [QM_PIXELS_RGBX] = { 1, { { 0, QM_PACKING_RGBX, 1, 1 } } },
  [QM_PIXELS_BGRX] = { 1, { { 0, QM_PACKING_BGRX, 1, 1 } } },
  [QM_PIXELS_XRGB] = { 1, { { 0, QM_PACKING_XRGB, 1, 1 } } },
  [QM_PIXELS_XBGR] = { 1, { { 0, QM_PACKING_XBGR, 1, 1 } } },
};

/* Two rows of a 4:2:0 place, or the last one alone, and their chroma. */
typedef struct {
  gint y, n_rows;
  guint8 *luma[2];
  guint8 *chroma[2];
} Band;

typedef void (*BandFunc) (QmReadout *readout, const QmPicture *camera, const Band *band);

struct _QmReadout {
  const QmKernels *kernels;
  QmRect place;
  gint chroma_width;

  gint n_scalers;
  QmScaler *scalers[3];
  gboolean converts;
  QmFormula formulas[3];
  BandFunc read_band;
  gboolean by_planes;

  /* Scratch rows, each as wide as the place. What a grey camera leaves unwritten is neutral. */
  guint8 *scratch;
  guint8 *upper[3], *lower[3]; /* scaled, in the camera's colours */
  guint8 *halved[3];           /* RGB at the size of chroma */
  guint8 *chroma[2];           /* to be interleaved */
};

static guint8 *
sample_at (const QmPicture *picture, gint plane, gint byte, gint row)
{
  return picture->planes[plane] + (gssize) row * picture->strides[plane] + byte;
}

/* Runs the scalers from @first on. */
static void
read_components (
    QmReadout *readout, const QmPicture *camera, gint first, gint y, guint8 *const out[])
{
  for (gint i = first; i < readout->n_scalers; i++)
    out += qm_scaler_read (readout->scalers[i], camera, y, out);
}

static void
convert_chroma (QmReadout *readout, guint8 *const in[3], const Band *band)
{
  for (gint i = 0; i < 2; i++)
    readout->kernels->convert (
        band->chroma[i], in, &readout->formulas[1 + i], readout->chroma_width);
}

static void
read_band_directly (QmReadout *readout, const QmPicture *camera, const Band *band)
{
  for (gint i = 0; i < band->n_rows; i++)
    qm_scaler_read (readout->scalers[0], camera, band->y + i, &band->luma[i]);
  read_components (readout, camera, 1, band->y / 2, band->chroma);
}

static void
read_band_from_yuv (QmReadout *readout, const QmPicture *camera, const Band *band)
{
  read_components (readout, camera, 1, band->y / 2, readout->upper + 1);
  for (gint i = 0; i < band->n_rows; i++) {
    qm_scaler_read (readout->scalers[0], camera, band->y + i, readout->upper);
    readout->kernels->convert_subsampled (
        band->luma[i], readout->upper, readout->formulas, readout->place.width);
  }
  /* Grey stays grey in every matrix, so the luma in this row has no gain. */
  convert_chroma (readout, readout->upper, band);
}

static void
read_band_from_rgb (QmReadout *readout, const QmPicture *camera, const Band *band)
{
  gint width = readout->place.width;
  gssize stride = band->n_rows == 2 ? readout->lower[0] - readout->upper[0] : 0;

  for (gint i = 0; i < band->n_rows; i++) {
    guint8 *const *rgb = i == 0 ? readout->upper : readout->lower;

    read_components (readout, camera, 0, band->y + i, rgb);
    readout->kernels->convert (band->luma[i], rgb, readout->formulas, width);
  }
  for (gint i = 0; i < 3; i++) {
    /* Completes the last box of an odd width. */
    readout->upper[i][width] = readout->upper[i][width - 1];
    readout->lower[i][width] = readout->lower[i][width - 1];
    readout->kernels->reduce (
        QM_BOX_2X2, &readout->halved[i], readout->upper[i], stride, readout->chroma_width);
  }
  convert_chroma (readout, readout->halved, band);
}

static void
write_420 (QmReadout *readout, const QmPicture *camera, const QmPicture *output)
{
  const QmRect *place = &readout->place;
  gboolean planar = output->format.pixels == QM_PIXELS_I420;

  for (gint y = 0; y < place->height; y += 2) {
    Band band = { y, MIN (place->height - y, 2) };
    gint chroma_y = (place->y + y) / 2;

    for (gint i = 0; i < band.n_rows; i++)
      band.luma[i] = sample_at (output, 0, place->x, place->y + y + i);
    for (gint i = 0; i < 2; i++)
      band.chroma[i] =
          planar ? sample_at (output, 1 + i, place->x / 2, chroma_y) : readout->chroma[i];

    readout->read_band (readout, camera, &band);
    if (!planar) {
      readout->kernels->interleave (sample_at (output, 1, place->x, chroma_y), band.chroma[0],
          band.chroma[1], readout->chroma_width);
    }
  }
}

static void
write_planes (QmReadout *readout, const QmPicture *camera, const QmPicture *output)
{
  const QmRect *place = &readout->place;
  guint8 *const out[] = { sample_at (output, 0, place->x, place->y),
    sample_at (output, 1, place->x / 2, place->y / 2),
    sample_at (output, 2, place->x / 2, place->y / 2) };

  for (gint i = 0, done = 0; i < readout->n_scalers; i++)
    done += qm_scaler_read_plane (readout->scalers[i], camera, out + done, output->strides + done);
}

static void
write_gray (QmReadout *readout, const QmPicture *camera, const QmPicture *output)
{
  const QmRect *place = &readout->place;

  for (gint y = 0; y < place->height; y++) {
    guint8 *row = sample_at (output, 0, place->x, place->y + y);

    qm_scaler_read (readout->scalers[0], camera, y, readout->converts ? readout->upper : &row);
    if (readout->converts)
      readout->kernels->convert (row, readout->upper, readout->formulas, place->width);
  }
}

static void
write_bgrx (QmReadout *readout, const QmPicture *camera, const QmPicture *output)
{
  const QmRect *place = &readout->place;

  for (gint y = 0; y < place->height; y++) {
    read_components (readout, camera, 0, y, readout->upper);
    readout->kernels->convert_to_bgrx (sample_at (output, 0, place->x * 4, place->y + y),
        readout->upper, readout->formulas, place->width);
  }
}

void
qm_readout_run (QmReadout *readout, const QmPicture *camera, const QmPicture *output)
{
  if (readout->by_planes)
    write_planes (readout, camera, output);
  else if (output->format.pixels == QM_PIXELS_BGRX)
    write_bgrx (readout, camera, output);
  else if (output->format.pixels == QM_PIXELS_GRAY8)
    write_gray (readout, camera, output);
  else
    write_420 (readout, camera, output);
}

static void
allocate_scratch (QmReadout *readout)
{
  guint8 **rows[] = { &readout->upper[0], &readout->upper[1], &readout->upper[2],
    &readout->lower[0], &readout->lower[1], &readout->lower[2], &readout->halved[0],
    &readout->halved[1], &readout->halved[2], &readout->chroma[0], &readout->chroma[1] };
  gsize stride = (readout->place.width / CACHE_LINE + 1) * CACHE_LINE;

  readout->scratch = g_aligned_alloc (G_N_ELEMENTS (rows), stride, CACHE_LINE);
  memset (readout->scratch, 128, G_N_ELEMENTS (rows) * stride);
  for (gsize i = 0; i < G_N_ELEMENTS (rows); i++)
    *rows[i] = readout->scratch + i * stride;
}

static BandFunc
choose_band_func (const QmFormat *camera, gboolean converts)
{
  if (qm_pixels_are_rgb (camera->pixels))
    return read_band_from_rgb;
  if (converts || camera->pixels == QM_PIXELS_GRAY8)
    return read_band_from_yuv;
  return read_band_directly;
}

static gboolean
fits (const QmRect *rect, const QmFormat *format)
{
  return format->width <= QM_PICTURE_MAX_SIZE && format->height <= QM_PICTURE_MAX_SIZE &&
      rect->x >= 0 && rect->width > 0 && rect->width <= format->width - rect->x && rect->y >= 0 &&
      rect->height > 0 && rect->height <= format->height - rect->y;
}

QmReadout *
qm_readout_new (
    const QmFormat *camera, const QmRect *crop, const QmFormat *output, const QmRect *place)
{
  gboolean to_420 = output->pixels == QM_PIXELS_I420 || output->pixels == QM_PIXELS_NV12;
  gboolean to_gray = output->pixels == QM_PIXELS_GRAY8;

  g_return_val_if_fail (to_420 || to_gray || output->pixels == QM_PIXELS_BGRX, NULL);
  g_return_val_if_fail (fits (crop, camera) && fits (place, output), NULL);

  const Layout *layout = &layouts[camera->pixels];
  QmReadout *readout = g_new0 (QmReadout, 1);

  readout->kernels = qm_kernels_get (0);
  readout->place = *place;
  readout->chroma_width = (place->width + 1) / 2;
  readout->converts = qm_color_plan (camera, output, readout->formulas);
  readout->read_band = choose_band_func (camera, readout->converts);
  readout->by_planes = output->pixels == QM_PIXELS_I420 && readout->read_band == read_band_directly;
  readout->n_scalers = to_gray ? 1 : layout->n_sources;
  for (gint i = 0; i < readout->n_scalers; i++) {
    readout->scalers[i] = qm_scaler_new (
        readout->kernels, &layout->sources[i], camera, crop, place, to_420 && i > 0 ? 2 : 1);
    readout->by_planes &= qm_scaler_reads_planes (readout->scalers[i]);
  }
  allocate_scratch (readout);
  return readout;
}

void
qm_readout_free (QmReadout *readout)
{
  if (!readout)
    return;

  for (gint i = 0; i < readout->n_scalers; i++)
    qm_scaler_free (readout->scalers[i]);
  g_aligned_free (readout->scratch);
  g_free (readout);
}
