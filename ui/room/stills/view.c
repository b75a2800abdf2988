#include "ui/room/stills/view.h"

#include <gst/app/app.h>
#include <stdint.h>
#include <sys/stat.h>

#include "ui/media/elements.h"
#include "ui/room/stills/album.h"
#include "ui/room/stills/clerk.h"
#include "ui/room/stills/projector.h"
#include "ui/room/stills/stills.h"
#include "ui/still/files.h"

#define LOOK_SECONDS 2
#define MAX_SIDE 4096
#define DRAWING_PATIENCE (30 * GST_SECOND)

typedef struct {
  QmRoom *room;
  QmProjector *projector; /* NULL once the view has gone */
  guint timer;
  gboolean is_looking, is_faulty;

  /* The chore's while it is looking. */
  gchar *folder, *name;
  GstCaps *caps;
  gchar *version; /* of the file at the last look; empty if there was none */
  gboolean has_picture;
  GstSample *frame; /* if there is a new one */
  GError *error;    /* if there is a new one */
} View;

static GstSample *
make_input (QmStill *still)
{
  g_autoptr (QmStill) small = still
      ? qm_still_shrink (still, MAX_SIDE, MAX_SIDE)
      : qm_still_new (gdk_pixbuf_new (GDK_COLORSPACE_RGB, FALSE, 8, 2, 2));
  GstSample *sample = qm_still_to_sample (small);

  GST_BUFFER_PTS (gst_sample_get_buffer (sample)) = 0;
  GST_BUFFER_DURATION (gst_sample_get_buffer (sample)) = GST_SECOND;
  return sample;
}

/* With quadmix, so that the format and the fit are those of any other view. @still may be NULL. */
static GstSample *
draw (QmStill *still, const GstCaps *caps)
{
  g_autoptr (GstElement) pipeline = qm_elements_parse (NULL,
      "appsrc name=in format=time ! quadmix layout=solo idle-text=\"No picture\" "
      "sink_0::joined=%d ! appsink name=out",
      still != NULL);

  if (!pipeline)
    return NULL;
  gst_object_ref_sink (pipeline);

  g_autoptr (GstElement) in = gst_bin_get_by_name (GST_BIN (pipeline), "in");
  g_autoptr (GstElement) out = gst_bin_get_by_name (GST_BIN (pipeline), "out");
  g_autoptr (GstSample) input = make_input (still);

  gst_app_sink_set_caps (GST_APP_SINK (out), caps);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  gst_app_src_push_sample (GST_APP_SRC (in), input);
  gst_app_src_end_of_stream (GST_APP_SRC (in));

  g_autoptr (GstSample) drawn =
      gst_app_sink_try_pull_preroll (GST_APP_SINK (out), DRAWING_PATIENCE);
  /* Not the mixer's own buffer, which would keep its pool. */
  g_autoptr (GstBuffer) copy = drawn ? gst_buffer_copy_deep (gst_sample_get_buffer (drawn)) : NULL;

  gst_element_set_state (pipeline, GST_STATE_NULL);
  return copy ? gst_sample_new (copy, gst_sample_get_caps (drawn), NULL, NULL) : NULL;
}

static gchar *
version_of (const gchar *path)
{
  struct stat status;

  if (!path || stat (path, &status) != 0)
    return g_strdup ("");
  return g_strdup_printf ("%s %jd %jd.%ld", path, (intmax_t) status.st_size,
      (intmax_t) status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
}

static void
look (gpointer data)
{
  View *view = data;
  g_autofree gchar *path =
      view->folder ? qm_album_find (view->folder, view->name, &view->error) : NULL;
  g_autofree gchar *old = g_steal_pointer (&view->version);

  view->version = version_of (path);
  if (g_strcmp0 (old, view->version) == 0) {
    g_clear_error (&view->error);
    return;
  }

  g_autoptr (QmStill) still = path ? qm_still_read (path, &view->error) : NULL;

  /* The disk's failure says nothing about this version. */
  if (path && view->error && view->error->domain == G_FILE_ERROR)
    g_clear_pointer (&view->version, g_free);
  /* A file that is being replaced is damaged for a while, and the old picture stays. */
  if (!still && path && view->has_picture)
    return;
  view->has_picture = still != NULL;
  view->frame = draw (still, view->caps);
  if (!view->frame && !view->error)
    qm_still_refuse (&view->error, "cannot draw %s in the screen's format", path);
}

static void
view_free (View *view)
{
  g_free (view->folder);
  g_free (view->name);
  g_free (view->version);
  gst_caps_unref (view->caps);
  g_free (view);
}

static void
on_looked (gpointer data)
{
  View *view = data;
  g_autoptr (GstSample) frame = g_steal_pointer (&view->frame);
  g_autoptr (GError) error = g_steal_pointer (&view->error);

  view->is_looking = FALSE;
  if (!view->projector) {
    view_free (view);
    return;
  }
  if (frame)
    qm_projector_set_frame (view->projector, frame);
  if ((frame || error) && view->is_faulty != (error != NULL)) {
    view->is_faulty = error != NULL;
    qm_room_report (view->room, "still", view->name, "view", error ? error->message : NULL);
  }
}

static gboolean
start_looking (gpointer data)
{
  View *view = data;

  /* The screens stop after the feature, which has waited for the last chore. */
  if (view->is_looking || !qm_room_get_feature (view->room, &qm_stills_feature))
    return G_SOURCE_CONTINUE;

  g_free (view->folder);
  view->folder = g_strdup (qm_room_get_stills_folder (view->room, &view->error));
  view->is_looking = TRUE;
  qm_chore_start (&qm_still_chores, QM_CHORE_IN_TURN, look, on_looked, view);
  return G_SOURCE_CONTINUE;
}

static void
on_outlet_gone (gpointer data)
{
  View *view = data;

  g_source_remove (view->timer);
  g_clear_pointer (&view->projector, qm_projector_free);
  if (!view->is_looking)
    view_free (view);
}

QmOutlet *
qm_still_view_new (QmRoom *room, const gchar *name, const GstCaps *caps)
{
  View *view = g_new (View, 1);

  *view =
      (View){ room, qm_projector_new (), g_timeout_add_seconds (LOOK_SECONDS, start_looking, view),
        .name = g_strdup (name), .caps = gst_caps_copy (caps) };

  QmOutlet *outlet = qm_outlet_new (qm_projector_get_pad (view->projector));

  qm_outlet_set_maker (outlet, view, on_outlet_gone);
  start_looking (view);
  return outlet;
}
