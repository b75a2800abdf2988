#include "hw/composite/input/profile.h"

/* A field's picture lines and this much of each make a picture of 4:3. */
#define ACTIVE_MICROSECONDS 52
#define FULL_WIDTH 720
#define FULL_CLOCK 13.5e6
/* Every design but the full picture takes this many lines of a field. */
#define DESIGN_LINES 256

static const struct {
  gint width, megahertz, n_fields, line_step;
  gint first_line; /* in PAL. Where the design names none, the window is centred. */
  gint black_code, white_code;
} designs[] = {
  [QM_PROFILE_CONFERENCE] = { 256, 5, 1, 2, 22, 0, 255 },
  [QM_PROFILE_MOTION] = { 104, 2, 1, 1, 39, 64, 255 },
  [QM_PROFILE_SNAPSHOT] = { 256, 5, 1, 1, 33, 0, 255 },
  [QM_PROFILE_FRAMESTORE] = { 512, 12, 2, 1, 39, 16, 235 },
};

static QmWindow
full_window (const QmStandard *standard)
{
  return (QmWindow){
    .standard = standard,
    .line = { standard->picture_start, FULL_CLOCK, FULL_WIDTH, TRUE, 16, 235 },
    .height = 2 * standard->picture_lines,
    .n_fields = 2,
    .first_line = standard->first_line[0],
    .line_step = 1,
    .aspect_n = standard->aspect_n,
    .aspect_d = standard->aspect_d,
  };
}

static QmWindow
design_window (QmProfile profile, const QmStandard *standard)
{
  gint width = designs[profile].width, megahertz = designs[profile].megahertz;
  gint n_fields = designs[profile].n_fields, line_step = designs[profile].line_step;
  gdouble clock = megahertz * 1e6;
  gdouble centre = standard->picture_start + (FULL_WIDTH - 1) / 2.0 / FULL_CLOCK;
  gboolean fits = standard->picture_lines >= DESIGN_LINES;

  return (QmWindow){
    .standard = standard,
    .line = { centre - (width - 1) / 2.0 / clock, clock, width, n_fields == 2,
        designs[profile].black_code, designs[profile].white_code },
    .height = DESIGN_LINES * n_fields / line_step,
    .n_fields = n_fields,
    .first_line = fits ? designs[profile].first_line : standard->first_line[0],
    .line_step = line_step,
    .aspect_n = 4 * standard->picture_lines * n_fields,
    .aspect_d = 3 * ACTIVE_MICROSECONDS * megahertz * line_step,
  };
}

QmWindow
qm_profile_window (QmProfile profile, const QmStandard *standard, gint offset_x, gint offset_y)
{
  QmWindow window =
      profile == QM_PROFILE_FULL ? full_window (standard) : design_window (profile, standard);

  window.line.start += offset_x / window.line.pixel_clock;
  window.first_line += offset_y;
  return window;
}
