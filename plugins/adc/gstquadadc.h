/* What the files of quadadc share.
 *
 * The object lock is the only lock, and nothing is called while it is held. */

#pragma once

#include "hw/composite/input/board.h"
#include "plugins/adc/outlet.h"
#include "plugins/adc/timebase.h"

GST_DEBUG_CATEGORY_EXTERN (quad_adc_debug);
#define GST_CAT_DEFAULT quad_adc_debug

#define GST_TYPE_QUAD_ADC (gst_quad_adc_get_type ())
G_DECLARE_FINAL_TYPE (GstQuadAdc, gst_quad_adc, GST, QUAD_ADC, GstElement)

struct _GstQuadAdc {
  GstElement parent;
  GstPad *sinkpad, *srcpad;

  /* Guarded by the object lock. Only the streaming thread writes @signal. */
  QmInputSettings settings;
  gint offset_x, offset_y;
  gboolean signal;

  /* The rest belongs to the streaming thread. */
  QmInputBoard *board; /* NULL until there are samples */
  QmInputSettings board_settings;
  guint64 n_bytes;    /* that the board has taken */
  GstFlowReturn flow; /* of what the board's callbacks have pushed */

  GstQuadAdcOutlet outlet;
  GstQuadAdcTimebase timebase;
  gboolean is_live, has_time_segment;

  GstStructure *report; /* the last message about the signal */
  gboolean had_signal;
};

/* The properties, overridden by what the caps say of the samples. */
QmInputSettings gst_quad_adc_get_settings (GstQuadAdc *self);

GstFlowReturn gst_quad_adc_chain (GstPad *pad, GstObject *parent, GstBuffer *input);
gboolean gst_quad_adc_sink_event (GstPad *pad, GstObject *parent, GstEvent *input);

/* Forgets the samples, the segment and the caps. */
void gst_quad_adc_flush (GstQuadAdc *self);
