/* The contenders that are plain loops, with no pipeline around them. */

#include <libyuv.h>
#include <string.h>
#include <sys/mman.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "mixer/readout/kernels.h"
#include "mixer/readout/readout.h"
#include "tests/bench/video/bench.h"

#define CACHE_LINE 64
#define HUGE_PAGE (2 * 1024 * 1024)

typedef struct {
  const Scene *scene;
  QmPicture output;
  QmReadout *readouts[MAX_CAMERAS];
  guint8 *scratch; /* room for a camera's frame */
} Loop;

typedef void (*MixFunc) (Loop *loop, gint index, const QmPicture *camera);

static QmFormat
format_of (const GstVideoInfo *info)
{
  static const QmPixels pixels[] = {
    [GST_VIDEO_FORMAT_I420] = QM_PIXELS_I420,
    [GST_VIDEO_FORMAT_NV12] = QM_PIXELS_NV12,
    [GST_VIDEO_FORMAT_Y42B] = QM_PIXELS_Y42B,
    [GST_VIDEO_FORMAT_YUY2] = QM_PIXELS_YUY2,
    [GST_VIDEO_FORMAT_BGRx] = QM_PIXELS_BGRX,
  };

  return (QmFormat){ pixels[GST_VIDEO_INFO_FORMAT (info)], info->width, info->height,
    info->colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT601 ? QM_MATRIX_BT601 : QM_MATRIX_BT709,
    info->colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255 };
}

static QmPicture
picture_at (const GstVideoInfo *info, guint8 *data)
{
  QmPicture picture = { format_of (info), { data }, { info->stride[0] } };

  for (guint i = 1; i < GST_VIDEO_INFO_N_PLANES (info); i++) {
    picture.planes[i] = data + info->offset[i];
    picture.strides[i] = info->stride[i];
  }
  return picture;
}

static void
mix_frames (Loop *loop, Scene *scene, MixFunc mix, gint n_frames)
{
  for (gint i = 0; i < n_frames * scene->n_cameras; i++) {
    GstBuffer *frame = scene_next_frame (scene);
    GstMapInfo map;

    gst_buffer_map (frame, &map, GST_MAP_READ);

    QmPicture camera = picture_at (&scene->camera, map.data);

    mix (loop, i % scene->n_cameras, &camera);
    gst_buffer_unmap (frame, &map);
  }
}

static gdouble
run_loop (Scene *scene, MixFunc mix)
{
  /* In huge pages, as quadmix has it. */
  gsize size = GST_ROUND_UP_N (scene->output.size, HUGE_PAGE) + HUGE_PAGE;
  guint8 *pages = mmap (NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  guint8 *output = pages + -(guintptr) pages % HUGE_PAGE;
  guint8 *scratch = g_malloc (scene->camera.size);
  Loop loop = { scene, picture_at (&scene->output, output), .scratch = scratch };

  madvise (pages, size, MADV_HUGEPAGE);
  mix_frames (&loop, scene, mix, WARM_UP_FRAMES);

  gdouble start = cpu_milliseconds ();

  mix_frames (&loop, scene, mix, TIMED_FRAMES);

  gdouble cost = (cpu_milliseconds () - start) / TIMED_FRAMES;

  for (gint i = 0; i < scene->n_cameras; i++)
    qm_readout_free (loop.readouts[i]);
  munmap (pages, size);
  g_free (scratch);
  return cost;
}

static void
mix_with_readout (Loop *loop, gint index, const QmPicture *camera)
{
  if (!loop->readouts[index]) {
    QmRect crop = { 0, 0, camera->format.width, camera->format.height };
    QmRect place = scene_place (loop->scene, index);

    loop->readouts[index] = qm_readout_new (&camera->format, &crop, &loop->output.format, &place);
  }
  qm_readout_run (loop->readouts[index], camera, &loop->output);
}

gdouble
run_readout (Scene *scene)
{
  return run_loop (scene, mix_with_readout);
}

/* libyuv scales planes, so what is interleaved goes through the scratch frame first. */
static void
mix_with_libyuv (Loop *loop, gint index, const QmPicture *camera)
{
  gint width = camera->format.width, height = camera->format.height;
  guint8 *y = loop->scratch, *u = y + width * height, *v = u + width * height / 4;
  QmRect place = scene_place (loop->scene, index);
  QmPicture planar = { camera->format, { y, u, v }, { width, width / 2, width / 2 } };

  if (camera->format.pixels == QM_PIXELS_YUY2) {
    YUY2ToI420 (
        camera->planes[0], camera->strides[0], y, width, u, width / 2, v, width / 2, width, height);
  } else if (camera->format.pixels == QM_PIXELS_NV12) {
    SplitUVPlane (
        camera->planes[1], camera->strides[1], u, width / 2, v, width / 2, width / 2, height / 2);
    planar.planes[0] = camera->planes[0];
  } else {
    planar = *camera;
  }
  for (gint i = 0; i < 3; i++) {
    gint shift = i > 0, stride = loop->output.strides[i];

    ScalePlane (planar.planes[i], planar.strides[i], width >> shift, height >> shift,
        loop->output.planes[i] + (place.y >> shift) * stride + (place.x >> shift), stride,
        place.width >> shift, place.height >> shift, kFilterBox);
  }
}

gdouble
run_libyuv (Scene *scene)
{
  QmFormat camera = format_of (&scene->camera), output = format_of (&scene->output);

  if (output.pixels != QM_PIXELS_I420 || camera.matrix != output.matrix ||
      camera.full_range != output.full_range)
    return 0;
  return run_loop (scene, mix_with_libyuv);
}

static inline void
fill_line (guint8 *line, guint8 value)
{
#ifdef __SSE2__
  for (gsize i = 0; i < CACHE_LINE / sizeof (__m128i); i++)
    _mm_stream_si128 ((__m128i *) line + i, _mm_set1_epi8 ((gchar) value));
#else
  memset (line, value, CACHE_LINE);
#endif
}

/* Touches each cache line of the camera, and fills its share of the output, in the quickest way
 * that has been found: several runs at once, their pages looked up early, and streaming stores. */
static void
move_memory (Loop *loop, gint index, const QmPicture *camera)
{
  const gsize page = 4096, ahead = 512, n_runs = 4;
  gsize size = loop->scene->camera.size / n_runs, owed = 0;
  gsize share = GST_ROUND_DOWN_64 (loop->scene->output.size / loop->scene->n_cameras);
  guint8 *out = loop->output.planes[0] + index * share, sum = 0;

  for (gsize i = 0; i + CACHE_LINE <= size; i += CACHE_LINE) {
    for (gsize run = 0; run < n_runs; run++) {
      const guint8 *in = camera->planes[0] + run * size + i;

      if (i % page == 0)
        qm_prefetch_pages (in, page);
      __builtin_prefetch (in + ahead, 0, 0);
      sum += *in;
    }
    for (owed += share; owed >= size; owed -= size, out += CACHE_LINE)
      fill_line (out, sum);
  }
}

gdouble
run_memory_limit (Scene *scene)
{
  return run_loop (scene, move_memory);
}
