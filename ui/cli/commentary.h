/* Telling the user what happens in a meeting: joins, leaves, mutes, lost sources and warnings. */

#pragma once

#include <gst/gst.h>

typedef struct _QmCommentary QmCommentary;

QmCommentary *qm_commentary_new (void);
void qm_commentary_free (QmCommentary *commentary);

/* Names the next station, counting from 0. Nothing is said of one whose name is NULL. */
void qm_commentary_add_station (QmCommentary *commentary, const gchar *name);

/* Takes note of any bus message. Trouble is told at once. */
void qm_commentary_hear (QmCommentary *commentary, GstMessage *message);

/* Tells the meeting's events up to @position. Files are read ahead of what the user sees. */
void qm_commentary_speak (QmCommentary *commentary, GstClockTime position);
