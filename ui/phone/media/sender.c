#include "ui/phone/media/sender.h"

#include <gst/rtp/rtp.h>

#include "ui/media/branch.h"

#define MAX_REPORT 128
#define NTP_EPOCH_SECONDS G_GUINT64_CONSTANT (2208988800)

struct _QmSender {
  QmTransport *transport;
  guint32 source, timestamp_shift;
  gchar *name;

  GMutex lock; /* guards the rest */
  guint16 sequence;
  guint clock_rate;
  guint32 n_packets, n_bytes, n_packets_reported;
};

QmSender *
qm_sender_new (QmTransport *transport)
{
  QmSender *sender = g_new0 (QmSender, 1);

  sender->transport = qm_transport_ref (transport);
  sender->source = g_random_int ();
  sender->timestamp_shift = g_random_int ();
  sender->name = g_uuid_string_random ();
  /* SRTP cannot follow a sequence that wraps before its first packet has come. */
  sender->sequence = g_random_int_range (0, G_MAXINT16);
  g_mutex_init (&sender->lock);
  return sender;
}

void
qm_sender_free (QmSender *sender)
{
  qm_transport_unref (sender->transport);
  g_free (sender->name);
  g_mutex_clear (&sender->lock);
  g_free (sender);
}

void
qm_sender_send (QmSender *sender, GstBuffer *packet, guint clock_rate)
{
  g_autoptr (GstBuffer) own = gst_buffer_make_writable (packet);
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sender->lock);
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

  if (!gst_rtp_buffer_map (own, GST_MAP_READWRITE, &rtp))
    return;
  gst_rtp_buffer_set_ssrc (&rtp, sender->source);
  gst_rtp_buffer_set_seq (&rtp, sender->sequence++);
  gst_rtp_buffer_set_timestamp (
      &rtp, gst_rtp_buffer_get_timestamp (&rtp) + sender->timestamp_shift);
  sender->clock_rate = clock_rate;
  sender->n_packets++;
  sender->n_bytes += gst_rtp_buffer_get_payload_len (&rtp);
  gst_rtp_buffer_unmap (&rtp);
  qm_transport_send (sender->transport, own, FALSE);
}

static void
add_report (QmSender *sender, GstRTCPBuffer *rtcp)
{
  G_GNUC_UNUSED g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&sender->lock);
  guint64 ntp_time = gst_util_uint64_scale (
      g_get_real_time () + NTP_EPOCH_SECONDS * G_USEC_PER_SEC, 1ULL << 32, G_USEC_PER_SEC);
  guint32 timestamp = gst_util_uint64_scale (qm_room_time (), sender->clock_rate, GST_SECOND);
  GstRTCPPacket packet;

  if (sender->n_packets == sender->n_packets_reported) {
    gst_rtcp_buffer_add_packet (rtcp, GST_RTCP_TYPE_RR, &packet);
    gst_rtcp_packet_rr_set_ssrc (&packet, sender->source);
  } else {
    gst_rtcp_buffer_add_packet (rtcp, GST_RTCP_TYPE_SR, &packet);
    gst_rtcp_packet_sr_set_sender_info (&packet, sender->source, ntp_time,
        timestamp + sender->timestamp_shift, sender->n_packets, sender->n_bytes);
  }
  sender->n_packets_reported = sender->n_packets;
}

void
qm_sender_report (QmSender *sender)
{
  g_autoptr (GstBuffer) buffer = gst_rtcp_buffer_new (MAX_REPORT);
  GstRTCPBuffer rtcp = GST_RTCP_BUFFER_INIT;
  GstRTCPPacket packet;

  gst_rtcp_buffer_map (buffer, GST_MAP_READWRITE, &rtcp);
  add_report (sender, &rtcp);
  gst_rtcp_buffer_add_packet (&rtcp, GST_RTCP_TYPE_SDES, &packet);
  gst_rtcp_packet_sdes_add_item (&packet, sender->source);
  gst_rtcp_packet_sdes_add_entry (
      &packet, GST_RTCP_SDES_CNAME, strlen (sender->name), (const guint8 *) sender->name);
  gst_rtcp_buffer_unmap (&rtcp);
  qm_transport_send (sender->transport, buffer, TRUE);
}
