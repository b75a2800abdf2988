/* Every vector kernel against its twin in plain C, at every width, on noise and on extremes. */

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "mixer/readout/kernels.h"

#define MAX_WIDTH 140
#define ARENA_SIZE (1 << 16)
#define MARGIN 64
#define MAX_HEIGHT 11
#define ALIGNED_STRIDE 160
#define OUT_SIZE (MARGIN + MAX_HEIGHT * ALIGNED_STRIDE + MARGIN)

typedef enum {
  FILL_NOISE,
  FILL_EXTREMES,
  FILL_ZERO,
  FILL_FULL,
  N_FILLS,
} Fill;

typedef struct {
  const QmKernels *sets[2]; /* plain C, and the one on trial */
  guint8 *arenas[3];        /* input between pages that fault */
  gboolean at_end;
  gint width;
  _Alignas(16) guint8 written[2][3][OUT_SIZE];
  guint8 *out[2][3]; /* by set and component, inside the margins of @written */
} Trial;

typedef void (*CompareFunc) (Trial *trial);

static guint8 *
arena_new (Fill fill)
{
  gsize page = getpagesize ();
  guint8 *pages = mmap (NULL, ARENA_SIZE + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  guint8 *arena = pages + page;

  g_assert_true (pages != MAP_FAILED);
  g_assert_no_errno (mprotect (arena, ARENA_SIZE, PROT_READ | PROT_WRITE));
  for (gint i = 0; i < ARENA_SIZE; i++) {
    const guint8 values[] = { g_test_rand_int (), g_test_rand_bit () ? 255 : 0, 0, 255 };

    arena[i] = values[fill];
  }
  g_assert_no_errno (mprotect (arena, ARENA_SIZE, PROT_READ));
  return arena;
}

static void
arena_free (guint8 *arena)
{
  gsize page = getpagesize ();

  munmap (arena - page, ARENA_SIZE + 2 * page);
}

/* Touches one of the guard pages. */
static guint8 *
input (const Trial *trial, gint index, gint size)
{
  g_assert_cmpint (size, <=, ARENA_SIZE);
  return trial->arenas[index] + (trial->at_end ? ARENA_SIZE - size : 0);
}

/* The margins are compared too, and the twin in C leaves them alone. */
static void
assert_same (Trial *trial, const gchar *kernel, gint variant)
{
  if (memcmp (trial->written[0], trial->written[1], sizeof trial->written[0]) != 0) {
    g_error ("%s %s (variant %d) differs at width %d", trial->sets[1]->name, kernel, variant,
        trial->width);
  }
  memset (trial->written, 0xa5, sizeof trial->written);
}

static void
compare_boxes (Trial *trial)
{
  for (QmBox box = 0; box < QM_N_BOXES; box++) {
    gint size = trial->width * qm_boxes[box].columns * qm_packings[qm_boxes[box].packing].step;
    gint stride = size + trial->width % 5;
    const guint8 *in = input (trial, 0, (qm_boxes[box].rows - 1) * stride + size);

    for (gint i = 0; i < 2; i++)
      trial->sets[i]->reduce (box, trial->out[i], in, stride, trial->width);
    assert_same (trial, "box", box);
  }
}

static void
compare_planes_of_height (Trial *trial, const gint out_strides[], gint height)
{
  for (QmBox box = 0; box < QM_N_BOXES; box++) {
    gint size = trial->width * qm_boxes[box].columns * qm_packings[qm_boxes[box].packing].step;
    gint stride = size + trial->width % 5;
    const guint8 *in = input (trial, 0, (height * qm_boxes[box].rows - 1) * stride + size);

    for (gint i = 0; i < 2; i++)
      trial->sets[i]->reduce_plane (
          box, trial->out[i], out_strides, in, stride, trial->width, height);
    assert_same (trial, "plane", box);
  }
}

static void
compare_planes (Trial *trial)
{
  /* The rows after the first start at every alignment as the width grows. */
  const gint ragged[] = { trial->width + 3, trial->width + 16 };
  const gint aligned[] = { ALIGNED_STRIDE, ALIGNED_STRIDE };

  for (gint height = 1; height <= 3; height++)
    compare_planes_of_height (trial, ragged, height);
  /* Only aligned rows are read in bands, with any remainder of rows. */
  for (gint height = 1; height <= (trial->width % 16 ? 2 : MAX_HEIGHT); height++)
    compare_planes_of_height (trial, aligned, height);
}

static const gdouble ratios[] = { 0.1, 2 / 3.0, 1, 1.01, 4 / 3.0, 2, 2.7, 3, 5.3, 15.9, 16, 17.5 };

static QmAxis
axis_for (gdouble ratio, gint length)
{
  return (QmAxis){ 0, ratio, 0, MAX ((gint) (length * ratio), 1) - 1, length };
}

static void
compare_span (Trial *trial, const QmSpan *span)
{
  for (QmPacking packing = 0; packing < QM_N_PACKINGS; packing++) {
    gint size = trial->width * qm_packings[packing].step, stride = size + trial->width % 5;
    const guint8 *in = input (trial, 0, (span->count - 1) * stride + size);

    for (gint i = 0; i < 2; i++)
      trial->sets[i]->blend (packing, trial->out[i], in, stride, span, trial->width);
    assert_same (trial, "blend", packing);
  }
}

static void
compare_blend (Trial *trial)
{
  for (gsize r = 0; r < G_N_ELEMENTS (ratios); r++) {
    QmAxis axis = axis_for (ratios[r], 4);
    QmTaps taps;

    qm_taps_init (&taps, &axis);
    compare_span (trial, &taps.spans[g_test_rand_int_range (0, taps.length)]);
    qm_taps_clear (&taps);
  }
}

static void
compare_gather (Trial *trial)
{
  for (gsize r = 0; r < G_N_ELEMENTS (ratios); r++) {
    QmAxis axis = axis_for (ratios[r], trial->width);
    QmGather gather;

    qm_gather_init (&gather, &axis);
    for (gint i = 0; i < 2; i++)
      trial->sets[i]->gather (trial->out[i][0], input (trial, 0, axis.last + 1), &gather);
    assert_same (trial, "gather", r);
    qm_gather_clear (&gather);
  }
}

static QmFormat
color_space (gint index)
{
  return (QmFormat){ index < 6 ? QM_PIXELS_I420 : QM_PIXELS_BGRX, .matrix = index / 2 % 3,
    .full_range = index % 2 };
}

static void
compare_colors (Trial *trial)
{
  gint width = trial->width, half = (width + 1) / 2;
  guint8 *full[] = { input (trial, 0, width), input (trial, 1, width), input (trial, 2, width) };
  guint8 *subsampled[] = { full[0], input (trial, 1, half), input (trial, 2, half) };

  for (gint pair = 0; pair < 8 * 8; pair++) {
    QmFormat from = color_space (pair / 8), to = color_space (pair % 8);
    QmFormula formulas[3];

    qm_color_plan (&from, &to, formulas);
    for (gint i = 0; i < 2; i++) {
      trial->sets[i]->convert (trial->out[i][0], full, &formulas[width % 3], width);
      trial->sets[i]->convert_subsampled (trial->out[i][1], subsampled, formulas, width);
    }
    assert_same (trial, "convert", pair);
    for (gint i = 0; i < 2; i++)
      trial->sets[i]->convert_to_bgrx (trial->out[i][0], full, formulas, width);
    assert_same (trial, "convert_to_bgrx", pair);
  }
}

static void
compare_interleave (Trial *trial)
{
  gint width = trial->width;

  for (gint i = 0; i < 2; i++)
    trial->sets[i]->interleave (
        trial->out[i][0], input (trial, 0, width), input (trial, 1, width), width);
  assert_same (trial, "interleave", 0);
}

static void
compare_at_every_width (const QmKernels *kernels, CompareFunc compare, Fill fill)
{
  Trial trial = { { &qm_kernels_c, kernels },
    { arena_new (fill), arena_new (fill), arena_new (fill) } };

  memset (trial.written, 0xa5, sizeof trial.written);
  for (trial.width = 1; trial.width <= MAX_WIDTH; trial.width++) {
    for (gint i = 0; i < 2 * 3; i++)
      trial.out[i / 3][i % 3] = trial.written[i / 3][i % 3] + MARGIN - trial.width % 32;
    for (trial.at_end = FALSE; trial.at_end <= TRUE; trial.at_end++)
      compare (&trial);
  }
  for (gint i = 0; i < 3; i++)
    arena_free (trial.arenas[i]);
}

static void
test_matches_plain_c (gconstpointer compare)
{
  if (qm_kernels_get (0) == &qm_kernels_c)
    g_test_skip ("there are no vector kernels for this processor");

  for (guint rank = 0; qm_kernels_get (rank) != &qm_kernels_c; rank++) {
    for (Fill fill = 0; fill < N_FILLS; fill++)
      compare_at_every_width (qm_kernels_get (rank), (CompareFunc) compare, fill);
  }
}

#ifdef __aarch64__
/* Otherwise the other cases would be skipped, and pass. */
static void
test_neon_is_chosen (void)
{
  g_assert_cmpstr (qm_kernels_get (0)->name, ==, "neon");
}
#endif

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
#ifdef __aarch64__
  g_test_add_func ("/kernels/neon-is-chosen", test_neon_is_chosen);
#endif
  g_test_add_data_func ("/kernels/boxes-match-plain-c", compare_boxes, test_matches_plain_c);
  g_test_add_data_func ("/kernels/planes-match-plain-c", compare_planes, test_matches_plain_c);
  g_test_add_data_func ("/kernels/blend-matches-plain-c", compare_blend, test_matches_plain_c);
  g_test_add_data_func ("/kernels/gather-matches-plain-c", compare_gather, test_matches_plain_c);
  g_test_add_data_func ("/kernels/colors-match-plain-c", compare_colors, test_matches_plain_c);
  g_test_add_data_func (
      "/kernels/interleave-matches-plain-c", compare_interleave, test_matches_plain_c);
  return g_test_run ();
}
