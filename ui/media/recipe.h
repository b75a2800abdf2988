/* The video encoders that we know how to set up, in the order in which they are tried. */

#pragma once

#include "ui/media/encoder.h"

#define QM_KEY_FRAME_DISTANCE 60

typedef struct {
  const gchar *element;
  QmCodec codec;
  gboolean is_hardware;
  /* A chain in gst-launch syntax, from I420 to the stream that QmCodec promises. */
  gchar *(*describe) (const QmEncoding *encoding);
  /* Optional. Gets the chain's element that is called "encoder". */
  void (*prepare) (GstElement *encoder);
} QmRecipe;

/* The next that suits @encoding, from the first if @failed is NULL. The last is software, and must
 * not be passed as @failed. */
const QmRecipe *qm_recipe_choose (const QmEncoding *encoding, const QmRecipe *failed);
