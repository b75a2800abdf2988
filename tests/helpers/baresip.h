/* A real telephone for tests: baresip on the loopback address, in a folder of its own at a desk.
 * Every wait fails the test after TEST_PATIENCE. */

#pragma once

#include "tests/helpers/desk.h"

#define BARESIP_RATE 8000

typedef struct {
  const gchar *name;        /* the caller's name; "Caller" if NULL */
  const gchar *codec;       /* "PCMU" if NULL, "PCMA", "G722" or "opus" */
  const TestSound *voice;   /* said over and over; silence if NULL */
  gboolean srtp;            /* insist on it */
  const gchar *video_codec; /* "VP8", "H264", "H264/0" for packetization mode 0 alone, or NULL */
  guint32 color;            /* of its picture */
  guint video_bitrate;      /* the most that it asks for, in kbit/s; any if 0 */
} BaresipSetup;

typedef struct _Baresip Baresip;

Baresip *baresip_new (Desk *desk, const BaresipSetup *setup);
/* The telephone vanishes, without hanging up. */
void baresip_free (Baresip *phone);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Baresip, baresip_free)

/* It answers any call to this. Borrowed. */
const gchar *baresip_get_uri (Baresip *phone);

/* Calls a port of the loopback address, and returns when the call is up. */
void baresip_call (Baresip *phone, guint port);
void baresip_hang_up (Baresip *phone);

/* Runs one of baresip's commands, such as "hold". @parameters may be NULL. */
void baresip_do (Baresip *phone, const gchar *command, const gchar *parameters);
/* Skips to the next event of @type, such as "CALL_ESTABLISHED" or "CALL_CLOSED". */
void baresip_await (Baresip *phone, const gchar *type);

/* Keys by RFC 4733. This version of baresip cannot send them by SIP INFO. */
void baresip_press (Baresip *phone, const gchar *keys);
/* Keys as tones in the sound, after which the voice resumes. */
void baresip_play_keys (Baresip *phone, const gchar *keys);

/* All that it has decoded in this call so far, at BARESIP_RATE. */
TestSound *baresip_heard (Baresip *phone);
/* Waits for the next @duration seconds of it. */
TestSound *baresip_listen (Baresip *phone, gdouble duration);

/* The next picture that it decodes, scaled to 320x180. NULL if none comes within @patience. */
GstSample *baresip_look (Baresip *phone, GstClockTime patience);
