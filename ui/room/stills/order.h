/* The slow half of a command: gets a picture from a camera, a seat or the folder, and makes of it
 * a frame or a file. Made and freed on the main thread. */

#pragma once

#include "ui/room/stills/seats.h"

typedef enum {
  QM_ORDER_SEAT,   /* makes the frame */
  QM_ORDER_SCREEN, /* only reads the file, to find whether it can be shown */
  QM_ORDER_SAVE,
  QM_ORDER_PRINT,
  QM_ORDER_LIST,
} QmOrderKind;

typedef struct {
  QmOrderKind kind;
  gchar *folder;
  gpointer owner;
  gint withdrawn; /* atomic */

  /* Where the picture is from: the camera, or else the still, or else the file of that name. */
  QmOutlet *camera;
  QmHeld held;
  gchar *station; /* the one whose seat is meant; NULL for the slide, or for none */
  guint seat;     /* for the slide */
  gchar *screen, *new_name, *paper;
  guint skip, count;

  /* What comes of it. */
  GstSample *frame;
  JsonObject *reply;
  GError *error;

  GAsyncQueue *frames;
  gint wants_frame; /* atomic */
} QmOrder;

QmOrder *qm_order_new (QmOrderKind kind, const gchar *folder);
void qm_order_free (QmOrder *order);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (QmOrder, qm_order_free)

/* The picture is to be the next frame of the camera of @station. */
void qm_order_use_camera (QmOrder *order, QmStation *station);

/* @data is the order. Blocks. */
void qm_order_carry_out (gpointer data);
