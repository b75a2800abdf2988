#include "ui/phone/media/payload.h"

const QmPayloadFacts qm_payloads[QM_N_PAYLOADS] = {
  [QM_PAYLOAD_G722] = { "G722", 8000, 9, FALSE, 16000, "rtpg722depay ! avdec_g722 ! spanplc",
      "avenc_g722 ! rtpg722pay" },
  [QM_PAYLOAD_OPUS] = { "opus", 48000, 111, FALSE, 48000,
      "rtpopusdepay ! opusdec plc=true ! audio/x-raw,rate=48000,channels=1",
      "opusenc name=encoder audio-type=voice bitrate=32000 complexity=3 ! rtpopuspay" },
  [QM_PAYLOAD_PCMU] = { "PCMU", 8000, 0, FALSE, 8000, "rtppcmudepay ! mulawdec ! spanplc",
      "mulawenc ! rtppcmupay" },
  [QM_PAYLOAD_PCMA] = { "PCMA", 8000, 8, FALSE, 8000, "rtppcmadepay ! alawdec ! spanplc",
      "alawenc ! rtppcmapay" },
  [QM_PAYLOAD_H264] = { "H264", 90000, 96, TRUE },
  [QM_PAYLOAD_VP8] = { "VP8", 90000, 97, TRUE },
  [QM_PAYLOAD_EVENT] = { "telephone-event", 8000, 101 },
};

QmPayload
qm_payload_find (const gchar *name, gulong clock_rate)
{
  for (QmPayload payload = QM_PAYLOAD_NONE + 1; name && payload < QM_N_PAYLOADS; payload++) {
    const QmPayloadFacts *facts = &qm_payloads[payload];
    /* Some phones give G.722's true rate, and count at 8000 all the same. */
    gboolean rate_fits = payload == QM_PAYLOAD_EVENT
        ? clock_rate >= 1000 && clock_rate <= 192000
        : clock_rate == facts->clock_rate || (clock_rate > 0 && clock_rate == facts->sample_rate);

    if (rate_fits && g_ascii_strcasecmp (name, facts->name) == 0)
      return payload;
  }
  return QM_PAYLOAD_NONE;
}
