#include "tests/helpers/baresip.h"
#include "tests/soak/actors.h"
#include "tests/soak/box.h"

#define VOICE 1000

static const gchar keep_camera[] =
    "const devices = navigator.mediaDevices, open = devices.getUserMedia.bind(devices);"
    "devices.getUserMedia = async (asked) => window.sent = await open(asked);";

void
act_phone (Desk *desk, const Role *role)
{
  g_autoptr (TestSound) voice = test_sound_new (BARESIP_RATE, 4);
  gboolean is_held = FALSE;

  test_sound_add_tone (voice, 1, 1, VOICE, 0.05);

  g_autoptr (Baresip) phone = baresip_new (desk,
      &(BaresipSetup){ role->station, role->color ? "opus" : "PCMU", voice,
          .video_codec = role->color ? "H264" : NULL, .color = role->color, .video_bitrate = 128 });

  baresip_call (phone, BOX_SIP_PORT);
  baresip_press (phone, BOX_CODE);
  /* The keys are still on their way out, and holding the call would cut them off. */
  g_usleep (2 * G_USEC_PER_SEC);
  for (gint size; (size = actor_await_order ()) >= 0; is_held = size > 0) {
    if (is_held != (size > 0))
      baresip_do (phone, is_held ? "resume" : "hold", NULL);
    /* It would hang up at the end of its voice, which this starts again. */
    if (size == 0)
      baresip_do (phone, "ausrc", "aufile,voice0.wav");
  }
  baresip_hang_up (phone);
}

void
act_guest (Desk *desk, const Role *role)
{
  g_autoptr (Browser) browser = browser_new (desk, &(BrowserSetup){ role->color, VOICE });

  browser_resize (browser, 320, 240);
  browser_send (browser, "Page.enable", "{}");
  browser_send (
      browser, "Page.addScriptToEvaluateOnNewDocument", "{\"source\":\"{%s}\"}", keep_camera);
  browser_open (browser, "https://" BOX_SITE "/join");
  browser_type (browser, "#name", role->station);
  browser_type (browser, "#code", BOX_CODE);
  browser_click (browser, "#join");
  browser_await (browser, "window.sent");
  for (gint size, width, height; (size = actor_await_order ()) >= 0;) {
    actor_get_size (size, &width, &height);
    browser_do (browser,
        "sent.getVideoTracks()[0].applyConstraints({width: %d, height: %d}).catch(() => {})", width,
        height);
  }
  browser_close_tab (browser);
}
