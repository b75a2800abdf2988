/* A still picture: upright, opaque, with square pixels. It does not change once it is shared, and
 * then any thread may use it. */

#pragma once

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <gst/gst.h>

#define QM_STILL_ERROR (qm_still_error_quark ())
GQuark qm_still_error_quark (void);

typedef enum {
  QM_STILL_ERROR_INVALID, /* not a picture that can be used */
} QmStillError;

typedef struct {
  GdkPixbuf *pixels; /* RGB */
  gchar *camera;     /* NULL if not known */
  GDateTime *time;   /* NULL if not known */
  GBytes *planes;    /* the raw files that the pixels were made from, or NULL; see raw.h */
} QmStill;

/* Takes @pixels, and lays them over white if they are transparent. */
QmStill *qm_still_new (GdkPixbuf *pixels);
QmStill *qm_still_ref (QmStill *still);
void qm_still_unref (QmStill *still);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmStill, qm_still_unref)

/* A copy of a frame of any raw video, taken now. */
QmStill *qm_still_from_sample (GstSample *sample, GError **error);
/* As I420, with no rate. */
GstSample *qm_still_to_sample (const QmStill *still);

gint qm_still_get_width (const QmStill *still);
gint qm_still_get_height (const QmStill *still);

/* Each gives a reference, to a picture with the same camera and time. */
QmStill *qm_still_scale (QmStill *still, gint width, gint height);
/* Keeps the shape, and never enlarges. */
QmStill *qm_still_shrink (QmStill *still, gint max_width, gint max_height);
QmStill *qm_still_to_monochrome (QmStill *still);

/* Sets QM_STILL_ERROR_INVALID, and returns NULL. */
gpointer qm_still_refuse (GError **error, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
