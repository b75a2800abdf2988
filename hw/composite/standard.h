/* The figures of composite video, from ITU-R BT.470 and BT.601, and SMPTE 170M.
 *
 * Times are in seconds from 0H, the middle of the leading edge of a line's sync pulse. Levels are
 * relative to blanking at 0 and white at 1. Lines are numbered through the frame from 1, as each
 * standard numbers them. */

#pragma once

#include <glib.h>

typedef enum {
  QM_STANDARD_AUTO,
  QM_STANDARD_PAL,
  QM_STANDARD_NTSC,
} QmStandardId;

typedef enum {
  QM_SAMPLES_U8,
  QM_SAMPLES_S8,
  QM_SAMPLES_U16,
  QM_SAMPLES_S16,
  QM_SAMPLES_F32,
} QmSampleFormat;

typedef struct {
  QmStandardId id;
  gint n_lines;
  gint frame_rate_n, frame_rate_d;
  gdouble line_period;

  gdouble sync_width, equalising_width, broad_width;
  gint n_broad_pulses;      /* and as many equalising pulses on each side, all half a line apart */
  gdouble vertical_sync[2]; /* where each field's first broad pulse begins, as a line number */
  gdouble sync_level, black_level;
  gdouble blanking_end, front_porch; /* the two ends of line blanking, after and before 0H */
  gdouble sync_rise, blanking_rise;  /* from 10 % to 90 % of an edge */
  gdouble shown[2][2]; /* where each field's blanking ends and begins again, as line numbers */

  gdouble subcarrier; /* in Hz */
  gint cycles_per_line_n, cycles_per_line_d;
  gdouble burst_start;
  gint burst_cycles;
  gdouble burst_amplitude; /* half of peak to peak */

  /* The BT.601 picture: 720 samples at 13.5 MHz on each of its lines. */
  gdouble picture_start;
  gint picture_lines;      /* of one field */
  gint first_line[2];      /* of the picture in each field */
  gboolean top_first;      /* whether the first field holds the picture's top line */
  gint aspect_n, aspect_d; /* of a pixel */
} QmStandard;

/* @id is not QM_STANDARD_AUTO. */
const QmStandard *qm_standard_get (QmStandardId id);

gsize qm_sample_format_size (QmSampleFormat format);
