/* One browser, from its socket's opening to its closing. Main thread only. */

#pragma once

#include <libsoup/soup.h>

#include "ui/room/room.h"

typedef enum {
  QM_VISITOR_STRANGER, /* has not given the code */
  QM_VISITOR_GUEST,
  QM_VISITOR_VIEWER,
  QM_VISITOR_GONE, /* has only its socket, on which the last words may still be on their way */
} QmVisitorRole;

typedef struct _QmVisitor QmVisitor;

typedef struct {
  QmRoom *room;
  QmSettings *web; /* the latest that the room file had */
  GQueue all;      /* of QmVisitor, oldest first */
} QmVisitors;

guint qm_visitors_count (const QmVisitors *visitors, QmVisitorRole role);

/* A stranger from @address, or a viewer if that is NULL. The caller adds it to @visitors. */
QmVisitor *qm_visitor_new (
    QmVisitors *visitors, SoupWebsocketConnection *socket, GInetAddress *address);
/* It must be gone. */
void qm_visitor_free (QmVisitor *self);

QmVisitorRole qm_visitor_get_role (const QmVisitor *self);
/* NULL unless it is a guest. */
const gchar *qm_visitor_get_name (const QmVisitor *self);

/* Tells the browser why, as qm_channel_close() does, unless it is gone already. */
void qm_visitor_dismiss (QmVisitor *self, const gchar *reason, const gchar *text);

/* Call it once a second. FALSE once the visitor can be freed. */
gboolean qm_visitor_tick (QmVisitor *self);

/* For each event of the room. */
void qm_visitor_hear (QmVisitor *self, const GstStructure *event);
/* Acts on those events. @seats is what the guests are told of who sits where. */
void qm_visitor_update (QmVisitor *self, JsonArray *seats);
