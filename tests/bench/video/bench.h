/* The video benchmark: several contenders mix the same cameras into one picture. */

#pragma once

#include <gst/video/video.h>

#include "mixer/picture.h"

#define MAX_CAMERAS 16
#define WARM_UP_FRAMES 8
#define TIMED_FRAMES 48

/* More than 24 for each of four cameras, and a prime, so that every camera shows them all. A frame
 * comes round again only after all the others, when no cache holds it. Fewer 4K frames fill as
 * much. */
#define N_FRAMES 97
#define N_4K_FRAMES 29

typedef struct {
  const gchar *name;
  gint grid; /* cameras along each side */
  GstVideoFormat format;
  gint width, height;
  const gchar *colorimetry;
  GstVideoFormat output;
  gfloat target;     /* how many times faster than compositor quadmix must be, if it is promised */
  gfloat max_excess; /* how many times the memory limit it may take, if that is promised */
  gboolean makes_4k; /* rather than 1080p */
} Case;

typedef struct {
  const Case *spec;
  gint n_cameras;
  GstVideoInfo camera, output;
  GstBuffer *frames[N_FRAMES];
  guint n_frames, next_frame;
} Scene;

Scene *scene_new (const Case *spec);
void scene_free (Scene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Scene, scene_free)

/* Borrowed. */
GstBuffer *scene_next_frame (Scene *scene);
/* Where the camera fits its cell of the grid. */
QmRect scene_place (const Scene *scene, gint camera);

gdouble cpu_milliseconds (void);

/* CPU milliseconds for each output frame; 0 if the contender cannot mix the scene. An element is
 * charged the whole process, since compositor converts in threads of its own. */
gdouble run_compositor (Scene *scene);
gdouble run_ffmpeg (Scene *scene);
gdouble run_quadmix (Scene *scene);
gdouble run_readout (Scene *scene);
gdouble run_libyuv (Scene *scene);
gdouble run_memory_limit (Scene *scene);

/* The mean difference between the first planes that quadmix and compositor make, in levels. */
gdouble compare_elements (Scene *scene);

typedef enum {
  COMPOSITOR,
  FFMPEG,
  QUADMIX,
  READOUT,
  LIBYUV,
  LIMIT,
  N_CONTENDERS,
} Contender;

typedef struct {
  const Case *spec;
  gdouble costs[N_CONTENDERS];
} Result;

gboolean chart_save (const Result *results, guint n_results, const gchar *path, GError **error);
