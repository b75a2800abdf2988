/* Plays scenes to a detector: a backdrop, a light on it, a figure in front, and a noisy camera. */

#pragma once

#include <math.h>
#include <stdio.h>

#include "mixer/motion/detector.h"
#include "tests/helpers/pipeline.h"

#define WIDTH 160
#define HEIGHT 90
#define RATE 10
/* When the light changes, the camera moves, or the figure sets off. */
#define CUE 0.55
#define NEVER (-1)

typedef struct {
  const gchar *name;
  gfloat luma[HEIGHT][WIDTH];
  gfloat infrared[HEIGHT][WIDTH];
} Backdrop;

/* Places and sizes are shares of the picture. */
typedef struct {
  gfloat width, height; /* of an ellipse */
  gfloat x, speed;      /* of its middle, until the cue and from then on */
  gfloat level, pattern;
} Figure;

/* What a camera makes of @level, @t seconds after the cue. */
typedef gfloat (*Lighting) (gfloat level, gfloat x, gfloat y, gfloat t);

typedef struct {
  const Backdrop *backdrop;
  Figure figure;
  Lighting lighting;
  gboolean infrared;        /* from the cue on */
  gfloat pan, tilt, jolt;   /* two speeds, and a step */
  gfloat noise;             /* the most, each way */
  gboolean backwards;       /* the light's and the filter's change */
  const QmMotionRule *rule; /* or the default */
  gdouble seconds;          /* if more than one after the cue */
} Scene;

/* In seconds after the cue, or NEVER. */
typedef struct {
  gdouble alarm, covered;
  gdouble peak; /* per cent */
} Outcome;

static inline void
backdrop_load (Backdrop *backdrop, const gchar *path)
{
  g_autofree gchar *command = g_strdup_printf (
      "ffmpeg -v error -i %s -frames 1 -s %dx%d -pix_fmt rgb24 -f rawvideo -", path, WIDTH, HEIGHT);
  FILE *pipe = popen (command, "r");

  backdrop->name = strrchr (path, '/') + 1;
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      guint8 rgb[3];

      g_assert_cmpuint (fread (rgb, 1, 3, pipe), ==, 3);
      backdrop->luma[y][x] = 0.3F * rgb[0] + 0.59F * rgb[1] + 0.11F * rgb[2];
      /* Dyes turn pale, each in its own way. */
      backdrop->infrared[y][x] = 30 + 0.6F * backdrop->luma[y][x] + 0.9F * (rgb[0] - rgb[1]) +
          0.4F * ABS (rgb[1] - rgb[2]);
    }
  }
  g_assert_cmpint (pclose (pipe), ==, 0);
}

/* Flat panels, whose shades by infrared have nothing to do with those by day. */
static inline void
backdrop_paint_panels (Backdrop *backdrop)
{
  backdrop->name = "panels";
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      gint panel = x / 23 + y / 31 * 7;

      backdrop->luma[y][x] = 70 + panel * 47 % 120;
      backdrop->infrared[y][x] = 40 + panel * 71 % 180;
    }
  }
}

static inline void
backdrop_paint_wall (Backdrop *backdrop)
{
  backdrop->name = "wall";
  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      backdrop->luma[y][x] = 120;
      backdrop->infrared[y][x] = 190;
    }
  }
}

/* Beyond its edges the backdrop goes on in mirrors. */
static inline gint
reflect (gint position, gint size)
{
  position %= 2 * size;
  return position < size ? position : 2 * size - 1 - position;
}

static inline gfloat
scene_level (const Scene *scene, gint x, gint y, gfloat t)
{
  const Figure *figure = &scene->figure;
  gfloat moving = MAX (t, 0), change = scene->backwards ? -t : t;
  gfloat u = (gfloat) x / WIDTH, v = (gfloat) y / HEIGHT;
  gint left = WIDTH * (scene->pan * moving + (t > 0 ? scene->jolt : 0));
  gint top = HEIGHT * scene->tilt * moving;
  gfloat level = (scene->infrared && change > 0
          ? scene->backdrop->infrared
          : scene->backdrop->luma)[reflect (y + top, HEIGHT)][reflect (x + left, WIDTH)];

  if (figure->width > 0) {
    gfloat across = 2 * (u - figure->x - figure->speed * moving) / figure->width;
    gfloat down = 2 * (v - 0.5F) / figure->height;

    if (across * across + down * down < 1)
      level = figure->level + figure->pattern * sinf (7 * across + 3 * down) * cosf (9 * down);
  }
  return scene->lighting && change > 0 ? scene->lighting (level, u, v, change) : level;
}

static inline void
scene_draw (const Scene *scene, gint frame, QmSketch *sketch)
{
  static guint8 pixels[HEIGHT][WIDTH];
  QmPicture picture = { { QM_PIXELS_GRAY8, WIDTH, HEIGHT, .full_range = TRUE },
    { (guint8 *) pixels }, { WIDTH } };
  guint32 random = 2654435761U * (frame + 1);

  for (gint y = 0; y < HEIGHT; y++) {
    for (gint x = 0; x < WIDTH; x++) {
      gfloat level = scene_level (scene, x, y, (gfloat) frame / RATE - CUE);

      random = random * 1664525 + 1013904223;
      level += MAX (scene->noise, 3) * ((random >> 16) / 32768.0F - 1);
      pixels[y][x] = (guint8) CLAMP (level, 0, 255);
    }
  }
  qm_sketch_draw (sketch, &picture);
}

static inline Outcome
scene_play (const Scene *scene)
{
  static const QmMotionRule usual = QM_MOTION_RULE_INIT;
  static QmSketch sketch;
  g_autoptr (QmMotionDetector) detector = qm_motion_detector_new ();
  Outcome outcome = { NEVER, NEVER };

  for (gint frame = 0; frame < MAX (scene->seconds, CUE + 1) * RATE; frame++) {
    gdouble t = (gdouble) frame / RATE - CUE;

    scene_draw (scene, frame, &sketch);

    QmMotionVerdict verdict = qm_motion_detector_look (
        detector, scene->rule ? scene->rule : &usual, &sketch, frame * GST_SECOND / RATE);

    if (verdict.moving && outcome.alarm == NEVER)
      outcome.alarm = t;
    if (verdict.covered && outcome.covered == NEVER)
      outcome.covered = t;
    outcome.peak = MAX (outcome.peak, verdict.area);
  }
  g_test_message ("%s: peak %.1f %%, alarm %.2f, covered %.2f", scene->backdrop->name, outcome.peak,
      outcome.alarm, outcome.covered);
  return outcome;
}
