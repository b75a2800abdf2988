#include "ui/web/rtc/opus.h"

#include "ui/common/console.h"
#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/tap.h"

#define BACKLOG (200 * GST_MSECOND)
/* On the raw outlet, for as long as the encoded one lives. */
#define ENCODED "quadmeet-opus"

typedef struct {
  QmOutlet *raw; /* the tap's */
  QmBranch *branch;
  QmTap *tap;
} Opus;

static void
on_message (GstMessage *message, gpointer unused)
{
  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
    qm_console_say ("The encoder of a browser's sound has failed.");
}

static void
opus_free (gpointer data)
{
  Opus *opus = data;

  g_object_set_data (G_OBJECT (opus->raw), ENCODED, NULL);
  qm_tap_free (opus->tap);
  qm_branch_free (opus->branch);
  g_free (opus);
}

QmOutlet *
qm_opus_encode (QmOutlet *raw, GError **error)
{
  QmOutlet *encoded = g_object_get_data (G_OBJECT (raw), ENCODED);

  if (encoded)
    return g_object_ref (encoded);

  GstElement *pipeline = qm_elements_parse (error,
      "appsrc name=in ! opusenc name=encoder bitrate=40000 complexity=3 inband-fec=true "
      "packet-loss-percentage=5 ! fakesink sync=false async=false enable-last-sample=false");

  if (!pipeline)
    return NULL;

  QmBranch *branch = qm_branch_new (pipeline, on_message, NULL);
  Opus opus = { raw, branch, qm_tap_new (qm_branch_get_child (branch, "in"), BACKLOG) };
  g_autoptr (GstPad) pad =
      gst_element_get_static_pad (qm_branch_get_child (branch, "encoder"), "src");

  encoded = qm_outlet_new (pad);
  qm_outlet_set_maker (encoded, g_memdup2 (&opus, sizeof opus), opus_free);
  g_object_set_data (G_OBJECT (raw), ENCODED, encoded);
  qm_tap_set_outlet (opus.tap, raw);
  qm_branch_play (branch);
  return encoded;
}
