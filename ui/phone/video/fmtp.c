#include "ui/phone/video/fmtp.h"

#include "ui/phone/media/sdp.h"

#define MACROBLOCKS(pixels) (((guint) (pixels) + 15) / 16)

typedef struct {
  guint frame;   /* macroblocks */
  guint speed;   /* macroblocks a second */
  guint bitrate; /* kbit/s */
  guint rate;    /* frames a second */
} Limits;

/* H.264 table A-1, up to the level that takes our largest size. */
static const struct {
  guint level;
  Limits limits;
} levels[] = {
  { 10, { 99, 1485, 64 } },
  { 11, { 396, 3000, 192 } },
  { 12, { 396, 6000, 384 } },
  { 13, { 396, 11880, 768 } },
  { 22, { 1620, 20250, 4000 } },
  { 30, { 1620, 40500, 10000 } },
  { 31, { 3600, 108000, 14000 } },
};

static const QmEncoding ladder[] = {
  { .width = 1280, .height = 720, .rate = 30, .bitrate = 1500 },
  { .width = 640, .height = 360, .rate = 30, .bitrate = 600 },
  { .width = 640, .height = 360, .rate = 15, .bitrate = 380 },
  { .width = 320, .height = 180, .rate = 30, .bitrate = 250 },
  { .width = 320, .height = 180, .rate = 10, .bitrate = 120 },
  { .width = 176, .height = 100, .rate = 10, .bitrate = 60 },
};

static guint
get_number (const gchar *fmtp, const gchar *name, guint base, guint fallback)
{
  g_autofree gchar *text = qm_sdp_get_parameter (fmtp, name);
  guint64 number;

  return text && g_ascii_string_to_unsigned (text, base, 1, G_MAXINT, &number, NULL)
      ? (guint) number
      : fallback;
}

static Limits
h264_limits (const gchar *fmtp)
{
  guint level = get_number (fmtp, "profile-level-id", 16, 0) & 0xff;
  Limits limits = levels[0].limits;

  for (gsize i = 1; i < G_N_ELEMENTS (levels) && levels[i].level <= level; i++)
    limits = levels[i].limits;
  return (Limits){ MAX (limits.frame, get_number (fmtp, "max-fs", 10, 0)),
    MAX (limits.speed, get_number (fmtp, "max-mbps", 10, 0)),
    MAX (limits.bitrate, get_number (fmtp, "max-br", 10, 0)), G_MAXUINT };
}

static Limits
vp8_limits (const gchar *fmtp)
{
  return (Limits){ get_number (fmtp, "max-fs", 10, G_MAXUINT), G_MAXUINT, G_MAXUINT,
    get_number (fmtp, "max-fr", 10, G_MAXUINT) };
}

static gboolean
fits (const QmEncoding *encoding, const Limits *limits)
{
  guint frame = MACROBLOCKS (encoding->width) * MACROBLOCKS (encoding->height);
  guint rate = encoding->rate;

  return frame <= limits->frame && frame * rate <= limits->speed && rate <= limits->rate &&
      (guint) encoding->bitrate <= limits->bitrate;
}

QmEncoding
qm_fmtp_choose_encoding (const QmVideoFormat *format)
{
  Limits limits =
      format->codec == QM_CODEC_VP8 ? vp8_limits (format->fmtp) : h264_limits (format->fmtp);
  gsize step = 0;

  if (format->bitrate)
    limits.bitrate = MIN (limits.bitrate, format->bitrate);
  while (step + 1 < G_N_ELEMENTS (ladder) && !fits (&ladder[step], &limits))
    step++;

  QmEncoding encoding = ladder[step];

  encoding.codec = format->codec;
  encoding.small_slices = get_number (format->fmtp, "packetization-mode", 10, 0) == 0;
  return encoding;
}
