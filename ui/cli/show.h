/* One meeting on its way to a window or a file, with a commentary on the console. */

#pragma once

#include "ui/cli/options.h"

typedef struct _QmShow QmShow;

/* @options must outlive the show. With no display and no output among them, it writes
 * "quadmeet-NAME.mp4" in the current folder, or the next such name that is free. */
QmShow *qm_show_new (
    const gchar *name, const QmShowOptions *options, gboolean live, GError **error);
void qm_show_free (QmShow *show);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmShow, qm_show_free)

gboolean qm_show_is_in_window (QmShow *show);

/* Both are borrowed. The first is where sources go; the second is the quadmeeting element. */
GstBin *qm_show_get_bin (QmShow *show);
GstElement *qm_show_get_meeting (QmShow *show);

typedef struct {
  const gchar *name;  /* in the commentary; NULL for none about this station */
  const gchar *label; /* on the picture; may be NULL */
  /* Elements in the show's bin. Either may be NULL, and they may be the same quadsrc. */
  GstElement *camera;
  GstElement *microphone;
} QmShowStation;

gboolean qm_show_add_station (QmShow *show, const QmShowStation *station, GError **error);

/* Plays to the end. @length is what progress is measured against, or 0 if it is not known. */
gboolean qm_show_play (QmShow *show, GstClockTime length, GError **error);
