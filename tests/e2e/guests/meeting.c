/* Two browsers, a telephone and a local station meet in the real program. Each has a colour and a
 * tone of its own, and is judged by what the others decode. */

#include "tests/helpers/baresip.h"
#include "tests/helpers/browser.h"
#include "tests/helpers/room.h"

#define CODE "#4711"
#define TOKEN "a-token-for-the-test"
#define WEB "[web]\nlisten=" TEST_LAN_ADDRESS ":8443\ntoken=" TOKEN "\nrtc-size=320x180\n"
#define SITE "https://" TEST_LAN_ADDRESS ":8443"
#define SIP_PORT 5060
#define BLACK 0x000000
#define WHITE 0xffffff

#define DESK_TONE 500
#define ANN_TONE 1150
#define BOB_TONE 1850
#define CALLER_TONE 2650
#define ALL_TONES DESK_TONE, ANN_TONE, BOB_TONE, CALLER_TONE

/* Each tone is made at 0.1. */
#define AUDIBLE 0.03
#define INAUDIBLE 0.003

/* For a browser's colours(), the middle of each quadrant, and its levels(), as amplitudes. */
static const gchar senses[] =
    "window.colours = () => {"
    "  const canvas = new OffscreenCanvas(64, 36).getContext('2d');"
    "  canvas.drawImage($('#meeting'), 0, 0, 64, 36);"
    "  return [[16, 9], [48, 9], [16, 27], [48, 27]].map("
    "      ([x, y]) => [...canvas.getImageData(x, y, 1, 1).data.slice(0, 3)]);"
    "};"
    "const audio = new AudioContext({sampleRate: 48000});"
    "const ear = new AnalyserNode(audio, {fftSize: 8192, smoothingTimeConstant: 0});"
    "audio.createMediaStreamSource($('#meeting').srcObject).connect(ear);"
    "window.levels = (tones) => {"
    "  const decibels = new Float32Array(ear.frequencyBinCount), blackmanGain = 0.21;"
    "  ear.getFloatFrequencyData(decibels);"
    "  return tones.map((tone) => Math.round(tone * ear.fftSize / audio.sampleRate)).map("
    "      (bin) => 10 ** (Math.max(...decibels.slice(bin - 2, bin + 3)) / 20) / blackmanGain);"
    "};";

/* A browser takes a steady tone for noise or echo, and removes it. */
static const gchar raw_microphone[] =
    "const devices = navigator.mediaDevices, open = devices.getUserMedia.bind(devices);"
    "const raw = {echoCancellation: false, noiseSuppression: false, autoGainControl: false};"
    "devices.getUserMedia = (asked) => open({...asked, audio: asked.audio && raw});";

/* For the statistics of the page's connection. */
static const gchar video_statistics[] =
    "const Peer = RTCPeerConnection;"
    "window.RTCPeerConnection = function (setup) { return window.peer = new Peer(setup); };"
    "window.videoStatistics = async (type) => [...(await peer.getStats()).values()].find("
    "    (entry) => entry.type === type && entry.kind === 'video');";

static void
assert_sees (Browser *guest, guint32 first, guint32 second, guint32 third, guint32 fourth)
{
  browser_await (guest,
      "const seen = colours(), due = [%u, %u, %u, %u];"
      "const isNear = (rgb, colour) => rgb.every("
      "    (value, i) => Math.abs(value - (colour >> (16 - 8 * i) & 255)) < 48);"
      "if (!seen.every((rgb, i) => isNear(rgb, due[i]))) throw seen.join(' | '); true",
      first, second, third, fourth);
}

/* At one moment it hears every tone but @own and @absent, and neither of those. */
static void
assert_hears_all_but (Browser *guest, guint own, guint absent)
{
  browser_await (guest,
      "const tones = [%d, %d, %d, %d], heard = levels(tones);"
      "const isRight = (tone, i) => [%u, %u].includes(tone) ? heard[i] < %g : heard[i] > %g;"
      "if (!tones.every(isRight)) throw heard.join(' | ');"
      "!$('#meeting').paused && !$('#meeting').muted",
      ALL_TONES, own, absent, INAUDIBLE, AUDIBLE);
}

static gboolean
holds_all_but (const TestSound *sound, guint own)
{
  const guint tones[] = { ALL_TONES };

  for (gsize tenth = 1; tenth <= sound->length * 10 / sound->rate; tenth++) {
    gboolean is_right = TRUE;

    for (gsize i = 0; i < G_N_ELEMENTS (tones); i++) {
      gdouble level = test_sound_tone (sound, (tenth - 1) / 10.0, tenth / 10.0, tones[i]);

      is_right &= tones[i] == own ? level < INAUDIBLE : level > AUDIBLE;
    }
    if (is_right)
      return TRUE;
  }
  return FALSE;
}

static void
assert_caller_hears_the_others (Baresip *phone)
{
  for (guint i = 0; i < 100; i++) {
    g_autoptr (TestSound) heard = baresip_listen (phone, 0.5);

    if (holds_all_but (heard, CALLER_TONE))
      return;
  }
  g_assert_not_reached ();
}

static void
open_join_page (Browser *guest)
{
  browser_send (guest, "Page.enable", "{}");
  browser_send (guest, "Page.addScriptToEvaluateOnNewDocument", "{\"source\":\"{%s%s}\"}",
      raw_microphone, video_statistics);
  browser_open (guest, SITE "/join");
}

static void
knock (Browser *guest, const gchar *name, const gchar *code)
{
  browser_type (guest, "#name", name);
  browser_type (guest, "#code", code);
  browser_click (guest, "#join");
}

static void
join (Desk *desk, Browser *guest, const gchar *name)
{
  g_autofree gchar *event = g_strdup_printf ("{'event':'join','station':'%s'}", name);

  knock (guest, name, CODE);
  room_await (desk, event);
  browser_await (guest, "$('#meeting').videoWidth");
  browser_do (guest, "%s", senses);
}

static Baresip *
call (Desk *desk)
{
  g_autoptr (TestSound) voice = test_sound_new (BARESIP_RATE, 1);

  test_sound_add_tone (voice, 0, 1, CALLER_TONE, 0.1);

  Baresip *phone = baresip_new (desk, &(BaresipSetup){ .voice = voice });

  baresip_call (phone, SIP_PORT);
  baresip_press (phone, CODE);
  room_await (desk, "{'event':'join','station':'Caller'}");
  return phone;
}

static void
assert_wrong_code_gets_nothing (Desk *desk, Browser *guest)
{
  knock (guest, "Ann", "#1234");
  browser_await (guest, "/code/.test($('#message').textContent)");
  browser_await (guest, "!$('#meeting').srcObject && !$('#meeting').checkVisibility()");

  g_autoptr (JsonObject) status = room_ask (desk, "status");

  g_assert_cmpuint (
      json_array_get_length (json_object_get_array_member (status, "stations")), ==, 1);
}

static void
lose_packets (Browser *guest, guint per_cent)
{
  browser_send (guest, "Network.enable", "{}");
  browser_send (guest, "Network.emulateNetworkConditions",
      "{\"offline\":false,\"latency\":1,\"downloadThroughput\":-1,\"uploadThroughput\":-1,"
      "\"packetLoss\":%u}",
      per_cent);
}

static void
test_everyone_meets (Desk *desk)
{
  g_subprocess_launcher_setenv (desk->launcher, "STATE_DIRECTORY", desk->folder, TRUE);
  room_start (desk,
      "[room]\ncode=" CODE "\nchime=no\n[station Desk]\nvideo=%s\naudio=%s\n"
      "[phone]\nlisten=127.0.0.1:%d\n" WEB,
      ROOM_CAMERA (RED), ROOM_MICROPHONE (DESK_TONE), SIP_PORT);
  room_do (desk, "join Desk");

  g_autoptr (Browser) ann = browser_new (desk, &(BrowserSetup){ LIME, ANN_TONE });
  g_autoptr (Browser) bob = browser_new (desk, &(BrowserSetup){ BLUE, BOB_TONE });

  /* Chromium can only spoil the connections that it makes after this. */
  lose_packets (bob, 0);
  open_join_page (ann);
  open_join_page (bob);
  assert_wrong_code_gets_nothing (desk, ann);

  g_test_message ("Guests take the next quadrants");
  join (desk, ann, "Ann");
  join (desk, bob, "Bob");

  g_autoptr (Baresip) phone = call (desk);

  assert_sees (ann, RED, LIME, BLUE, BLACK);
  assert_sees (bob, RED, LIME, BLUE, BLACK);

  /* The caller is asked twice, so that each is known to be in the mix when it misses itself. */
  g_test_message ("Each hears the others, and not itself");
  assert_caller_hears_the_others (phone);
  assert_hears_all_but (ann, ANN_TONE, 0);
  assert_hears_all_but (bob, BOB_TONE, 0);
  assert_caller_hears_the_others (phone);

  g_test_message ("A guest watches a seat of their choice");
  browser_choose (ann, "#view", "3");
  assert_sees (ann, BLUE, BLUE, BLUE, BLUE);
  assert_sees (bob, RED, LIME, BLUE, BLACK);

  g_test_message ("A guest mutes and unmutes");
  browser_click (ann, "#mute");
  assert_hears_all_but (bob, BOB_TONE, ANN_TONE);
  browser_click (ann, "#mute");
  assert_hears_all_but (bob, BOB_TONE, 0);

  g_test_message ("Closing the tab frees the seat");
  browser_close_tab (ann);
  room_await (desk, "{'event':'leave','station':'Ann'}");
  assert_sees (bob, RED, BLACK, BLUE, BLACK);
  assert_hears_all_but (bob, BOB_TONE, ANN_TONE);

  g_test_message ("A guest who refuses the camera joins with sound only");
  browser_permit (ann, "camera", FALSE);
  open_join_page (ann);
  join (desk, ann, "Amy");
  assert_hears_all_but (bob, BOB_TONE, 0);
  assert_hears_all_but (ann, ANN_TONE, 0);
  assert_sees (ann, RED, BLACK, BLUE, BLACK);

  g_test_message ("The room sends lost video again, and asks for none");
  lose_packets (bob, 10);
  browser_await (bob, "videoStatistics('inbound-rtp').then((s) => s.retransmittedPacketsReceived)");
  browser_await (bob, "videoStatistics('outbound-rtp').then((s) => s.nackCount === 0)");

  g_assert_cmpstr (browser_get_errors (ann), ==, "");
  g_assert_cmpstr (browser_get_errors (bob), ==, "");
  room_stop (desk);
}

/* Nothing else on an idle screen is as white as a QR code. */
static gboolean
shows_qr_code (Desk *desk, const gchar *site)
{
  guint n_white = 0;

  desk_do (desk,
      "curl -fsSk --noproxy * --oauth2-bearer " TOKEN " -o idle.jpg %s/api/v1/views/room.jpg",
      site);

  g_autoptr (GstSample) frame = desk_frame (desk, "idle.jpg", 0);

  for (gint i = 0; i < 320 * 180; i++)
    n_white += test_color_distance (test_frame_color (frame, i % 320, i / 320), WHITE) < 48;
  return n_white > 2000;
}

static void
test_idle_screen_invites_only_from_afar (Desk *desk)
{
  g_subprocess_launcher_setenv (desk->launcher, "STATE_DIRECTORY", desk->folder, TRUE);
  room_start (desk, "[room]\ncode=" CODE "\n" WEB);
  g_assert_true (shows_qr_code (desk, SITE));
  room_reload (desk, "[web]\nlisten=127.0.0.1:8080\ntoken=" TOKEN "\n");
  room_await (desk, "{'event':'web','url':'http://127.0.0.1:8080/join'}");
  g_assert_false (shows_qr_code (desk, "http://127.0.0.1:8080"));
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_isolate_network ();
  test_init (&argc, &argv);
  desk_add_test ("/guests/everyone-meets", test_everyone_meets);
  desk_add_test (
      "/guests/idle-screen-invites-only-from-afar", test_idle_screen_invites_only_from_afar);
  return g_test_run ();
}
