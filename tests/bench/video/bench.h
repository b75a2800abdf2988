/* The video benchmark: several contenders mix the same cameras into 1080p. */

#pragma once

#include <gst/video/video.h>

#include "mixer/picture.h"

#define MAX_CAMERAS 16
#define WARM_UP_FRAMES 8
#define TIMED_FRAMES 48

/* More than 24 for each of four cameras, and a prime, so that every camera shows them all. A frame
 * comes round again only after all the others, when no cache holds it. */
#define N_FRAMES 97

typedef struct {
  const gchar *name;
  gint grid; /* cameras along each side */
  GstVideoFormat format;
  gint width, height;
  const gchar *colorimetry;
  GstVideoFormat output;
  gdouble target; /* how many times faster than compositor quadmix must be, if it is promised */
} Case;

typedef struct {
  const Case *spec;
  gint n_cameras;
  GstVideoInfo camera, output;
  GstBuffer *frames[N_FRAMES];
  guint next_frame;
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
gdouble run_quadmix (Scene *scene);
gdouble run_readout (Scene *scene);
gdouble run_libyuv (Scene *scene);
gdouble run_memory_limit (Scene *scene);

/* The mean difference between the first planes that quadmix and compositor make, in levels. */
gdouble compare_elements (Scene *scene);
