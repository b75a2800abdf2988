#include "hw/composite/standard.h"

static const QmStandard standards[] = {
  [QM_STANDARD_PAL] = {
    .id = QM_STANDARD_PAL,
    .n_lines = 625,
    .frame_rate_n = 25,
    .frame_rate_d = 1,
    .line_period = 64e-6,
    .sync_width = 4.7e-6,
    .equalising_width = 2.35e-6,
    .broad_width = 27.3e-6,
    .n_broad_pulses = 5,
    .vertical_sync = { 1, 313.5 },
    .sync_level = -3.0 / 7,
    .black_level = 0,
    .blanking_end = 10.5e-6,
    .front_porch = 1.5e-6,
    .sync_rise = 0.25e-6,
    .blanking_rise = 0.3e-6,
    .shown = { { 23.5, 311 }, { 336, 623.5 } },
    .subcarrier = 4433618.75,
    .cycles_per_line_n = 709379,
    .cycles_per_line_d = 2500,
    .burst_start = 5.6e-6,
    .burst_cycles = 10,
    .burst_amplitude = 1.5 / 7,
    .picture_start = 132 / 13.5e6,
    .picture_lines = 288,
    .first_line = { 23, 336 },
    .top_first = TRUE,
    .aspect_n = 12,
    .aspect_d = 11,
  },
  [QM_STANDARD_NTSC] = {
    .id = QM_STANDARD_NTSC,
    .n_lines = 525,
    .frame_rate_n = 30000,
    .frame_rate_d = 1001,
    .line_period = 858 / 13.5e6,
    .sync_width = 4.7e-6,
    .equalising_width = 2.3e-6,
    .broad_width = 27.1e-6,
    .n_broad_pulses = 6,
    .vertical_sync = { 4, 266.5 },
    .sync_level = -0.4,
    .black_level = 0.075,
    .blanking_end = 9.4e-6,
    .front_porch = 1.5e-6,
    .sync_rise = 0.14e-6,
    .blanking_rise = 0.14e-6,
    .shown = { { 21, 263.5 }, { 283.5, 526 } },
    .subcarrier = 315e6 / 88,
    .cycles_per_line_n = 455,
    .cycles_per_line_d = 2,
    .burst_start = 5.3e-6,
    .burst_cycles = 9,
    .burst_amplitude = 0.2,
    .picture_start = 122 / 13.5e6,
    .picture_lines = 240,
    .first_line = { 23, 286 },
    .top_first = TRUE,
    .aspect_n = 10,
    .aspect_d = 11,
  },
};

const QmStandard *
qm_standard_get (QmStandardId id)
{
  g_return_val_if_fail (id == QM_STANDARD_PAL || id == QM_STANDARD_NTSC, NULL);

  return &standards[id];
}

gsize
qm_sample_format_size (QmSampleFormat format)
{
  switch (format) {
    case QM_SAMPLES_U8:
    case QM_SAMPLES_S8:
      return 1;
    case QM_SAMPLES_U16:
    case QM_SAMPLES_S16:
      return 2;
    default:
      return sizeof (gfloat);
  }
}
