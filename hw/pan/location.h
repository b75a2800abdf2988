/* Where a head is, and how to talk to it: SCHEME:DEVICE?OPTION=VALUE&... */

#pragma once

#include "hw/pan/order.h"

typedef struct _QmPanDriver QmPanDriver;

/* Whatever makes the video signal that carries line-13 commands. Called from a port's thread. */
typedef struct {
  gpointer (*open) (const gchar *name, GTimeSpan patience, GError **error);
  /* Returns once a receiver has had @code for long enough. A negative one only checks the cable. */
  gboolean (*send) (gpointer cable, gint code, GTimeSpan patience, GError **error);
  void (*close) (gpointer cable);
} QmPanCableFuncs;

typedef struct {
  const QmPanDriver *driver;
  gchar *device; /* a path or a cable's name, as it was written; may be "" for V4L2 */
  guint address; /* on line 13, the byte that selects the camera */
  guint baud;
  GTimeSpan patience; /* with an answer */
  gboolean wants_position;

  /* Not from the text. */
  guint speed; /* per cent */
  QmPanAbilities abilities;
  const QmPanCableFuncs *cable;
  gint (*ioctl) (gint fd, gulong request, gpointer argument); /* NULL for the kernel's */
} QmPanLocation;

/* Opens nothing. Clear @location even if this fails. */
gboolean qm_pan_location_parse (QmPanLocation *location, const gchar *text, GError **error);
void qm_pan_location_clear (QmPanLocation *location);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (QmPanLocation, qm_pan_location_clear)
