#include "ui/media/encoder.h"

#include "ui/common/console.h"
#include "ui/media/branch.h"
#include "ui/media/elements.h"
#include "ui/media/tap.h"

/* An encoder that cannot keep up drops frames, rather than fall further behind than this. */
#define BACKLOG (100 * GST_MSECOND)

typedef struct {
  QmBranch *branch;
  QmTap *tap;
} Encoder;

static gchar *
describe (QmCodec codec, gint bitrate)
{
  if (codec == QM_CODEC_VP8) {
    return g_strdup_printf ("vp8enc deadline=1 cpu-used=-8 lag-in-frames=0 end-usage=cbr threads=2 "
                            "error-resilient=default keyframe-max-dist=60 target-bitrate=%d000",
        bitrate);
  }
  /* Each slice fits a packet, which is all that a phone in packetization mode 0 takes. */
  return g_strdup_printf ("x264enc speed-preset=superfast tune=zerolatency pass=qual quantizer=22 "
                          "option-string=slice-max-size=1200 key-int-max=60 bitrate=%d ! "
                          "video/x-h264,profile=constrained-baseline,"
                          "stream-format=byte-stream,alignment=au",
      bitrate);
}

static void
on_message (GstMessage *message, gpointer unused)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    qm_console_say ("The video encoder has failed: %s", error->message);
  }
}

static void
encoder_free (gpointer data)
{
  Encoder *encoder = data;

  qm_tap_free (encoder->tap);
  qm_branch_free (encoder->branch);
  g_free (encoder);
}

QmOutlet *
qm_video_encoder_new (QmOutlet *raw, QmCodec codec, gint bitrate, GError **error)
{
  g_autofree gchar *chain = describe (codec, bitrate);
  GstElement *pipeline = qm_elements_parse (error,
      "appsrc name=in ! %s ! fakesink name=out sync=false async=false enable-last-sample=false",
      chain);

  if (!pipeline)
    return NULL;

  Encoder *encoder = g_new (Encoder, 1);

  encoder->branch = qm_branch_new (pipeline, on_message, NULL);
  encoder->tap = qm_tap_new (qm_branch_get_child (encoder->branch, "in"), BACKLOG);

  g_autoptr (GstPad) end =
      gst_element_get_static_pad (qm_branch_get_child (encoder->branch, "out"), "sink");
  g_autoptr (GstPad) source = gst_pad_get_peer (end);
  QmOutlet *outlet = qm_outlet_new (source);

  qm_outlet_set_maker (outlet, encoder, encoder_free);
  qm_tap_set_outlet (encoder->tap, raw);
  qm_branch_play (encoder->branch);
  return outlet;
}
