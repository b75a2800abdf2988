#include "ui/phone/video/feedback.h"

#include <gst/rtp/rtp.h>

#define HEADER_SIZE 4
#define TYPE_OLD_FIR 192
#define ROOM_FOR_REQUEST 128

/* GstRTCPBuffer and rtpsession refuse the lone and the old requests that phones do send. */
gboolean
qm_feedback_wants_key_frame (const guint8 *data, gsize size)
{
  for (gsize at = 0; at + HEADER_SIZE <= size;
       at += HEADER_SIZE + 4 * (gsize) GST_READ_UINT16_BE (data + at + 2)) {
    guint format = data[at] & 0x1f, type = data[at + 1];

    if (type == TYPE_OLD_FIR ||
        (type == GST_RTCP_TYPE_PSFB &&
            (format == GST_RTCP_PSFB_TYPE_PLI || format == GST_RTCP_PSFB_TYPE_FIR)))
      return TRUE;
  }
  return FALSE;
}

static GstBuffer *
request_new (GstRTCPFBType type, guint32 ours, guint32 theirs, guint8 serial)
{
  GstBuffer *buffer = gst_rtcp_buffer_new (ROOM_FOR_REQUEST);
  GstRTCPBuffer rtcp = GST_RTCP_BUFFER_INIT;
  GstRTCPPacket packet;

  gst_rtcp_buffer_map (buffer, GST_MAP_READWRITE, &rtcp);
  gst_rtcp_buffer_add_packet (&rtcp, GST_RTCP_TYPE_RR, &packet);
  gst_rtcp_packet_rr_set_ssrc (&packet, ours);
  gst_rtcp_buffer_add_packet (&rtcp, GST_RTCP_TYPE_PSFB, &packet);
  gst_rtcp_packet_fb_set_type (&packet, type);
  gst_rtcp_packet_fb_set_sender_ssrc (&packet, ours);
  gst_rtcp_packet_fb_set_media_ssrc (&packet, type == GST_RTCP_PSFB_TYPE_FIR ? 0 : theirs);
  if (type == GST_RTCP_PSFB_TYPE_FIR) {
    gst_rtcp_packet_fb_set_fci_length (&packet, 2);

    guint8 *entry = gst_rtcp_packet_fb_get_fci (&packet);

    GST_WRITE_UINT32_BE (entry, theirs);
    GST_WRITE_UINT32_BE (entry + 4, (guint32) serial << 24);
  }
  gst_rtcp_buffer_unmap (&rtcp);
  return buffer;
}

GstBuffer *
qm_feedback_new_pli (guint32 ours, guint32 theirs)
{
  return request_new (GST_RTCP_PSFB_TYPE_PLI, ours, theirs, 0);
}

GstBuffer *
qm_feedback_new_fir (guint32 ours, guint32 theirs, guint8 serial)
{
  return request_new (GST_RTCP_PSFB_TYPE_FIR, ours, theirs, serial);
}
