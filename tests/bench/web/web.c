/* The real program with real browsers, all on this machine. Run one part with -p /web/NAME. */

#include <stdlib.h>

#include "tests/bench/cpu.h"
#include "tests/helpers/browser.h"
#include "tests/helpers/room.h"

#define TOKEN "a-token-for-the-benchmark"
#define WEB "[web]\nlisten=127.0.0.1:8080\ntoken=" TOKEN "\n"
#define SITE "http://127.0.0.1:8080"
#define SECONDS 10
/* For bit rates and jitter buffers to find their level. */
#define SETTLING_TIME (5 * G_TIME_SPAN_SECOND)
#define N_VIEWERS 10

/* A 640x360 camera at 30 frames a second that shows the time in milliseconds as 16 bars, with a
 * microphone, since a browser holds a picture back for its sound. */
static const gchar clock_camera[] =
    "const canvas = Object.assign(document.createElement('canvas'), {width: 640, height: 360});"
    "const pen = canvas.getContext('2d');"
    "window.stream = canvas.captureStream(0);"
    "setInterval(() => {"
    "  const now = Date.now();"
    "  for (let bit = 0; bit < 16; bit++) {"
    "    pen.fillStyle = now >> bit & 1 ? 'white' : 'black';"
    "    pen.fillRect(40 * bit, 0, 40, 360);"
    "  }"
    "  stream.getVideoTracks()[0].requestFrame();"
    "}, 1000 / 30);"
    "navigator.mediaDevices.getUserMedia({audio: true})"
    "    .then((microphone) => stream.addTrack(microphone.getTracks()[0]))";

/* Notes how old each picture is when it reaches the screen. It fills @share of each side. */
static const gchar clock_reader[] =
    "window.screenOf = document.createElement('video');"
    "document.body.replaceChildren(Object.assign(screenOf, {autoplay: true, width: 320}));"
    "window.readClock = (share) => {"
    "  const pen = new OffscreenCanvas(16, 1).getContext('2d'), delays = [];"
    "  screenOf.requestVideoFrameCallback(function read(now, {width, height, expectedDisplayTime}) {"
    "    const shown = Math.round(Date.now() + expectedDisplayTime - performance.now());"
    "    let taken = 0;"
    "    pen.drawImage(screenOf, 0, height * share / 2, width * share, 1, 0, 0, 16, 1);"
    "    const {data} = pen.getImageData(0, 0, 16, 1);"
    "    for (let bit = 0; bit < 16; bit++) taken |= (data[4 * bit] > 127) << bit;"
    "    delays.push((shown - taken) & 0xffff);"
    "    screenOf.requestVideoFrameCallback(read);"
    "  });"
    "  return delays;"
    "}; true";

static gdouble
load_average (void)
{
  gdouble load = 0;

  getloadavg (&load, 1);
  return load;
}

/* The click lets it play sound. */
static Browser *
open_blank_page (Desk *desk)
{
  Browser *browser = browser_new (desk, &(BrowserSetup){ .tone = 440 });

  browser_open (browser, SITE "/login");
  browser_click (browser, "body");
  return browser;
}

static void
report_delay (Browser *receiver, const gchar *route, gdouble share)
{
  browser_await (receiver, "screenOf.videoWidth");
  g_usleep (SETTLING_TIME);
  browser_do (receiver, "window.delays = readClock(%g)", share);
  g_usleep (SECONDS * G_TIME_SPAN_SECOND);

  g_autofree gchar *result = browser_eval (receiver,
      "const sorted = [...delays].sort((a, b) => a - b);"
      "const at = (part) => sorted[Math.floor(part * sorted.length)];"
      "`median ${at(0.5)} ms, 95 %% under ${at(0.95)} ms, ${sorted.length} frames of "
      "${screenOf.videoWidth}x${screenOf.videoHeight}`");

  g_print ("%s: %s (load %.1f)\n", route, result, load_average ());
}

static void
join (Browser *guest, const gchar *name, const gchar *stream, const gchar *screen)
{
  browser_do (guest,
      "import('/public/rtc.js').then((rtc) => rtc.join("
      "    {name: '%s', code: '', stream: %s, videoElement: %s})).then((c) => { window.call = c })",
      name, stream, screen);
}

/* Gives its description, with all its candidates. */
static gchar *
describe_peer (Browser *browser)
{
  browser_do (browser, "peer.setLocalDescription()");
  browser_await (browser, "peer.iceGatheringState == 'complete'");
  return browser_eval (browser, "peer.localDescription.toJSON()");
}

static void
connect_directly (Browser *sender, Browser *receiver)
{
  browser_do (sender,
      "window.peer = new RTCPeerConnection();"
      "stream.getTracks().forEach((track) => peer.addTrack(track, stream))");

  g_autofree gchar *offer = describe_peer (sender);

  browser_do (receiver,
      "window.peer = new RTCPeerConnection();"
      "peer.ontrack = ({streams}) => { screenOf.srcObject = streams[0] };"
      "peer.setRemoteDescription(%s)",
      offer);

  g_autofree gchar *answer = describe_peer (receiver);

  browser_do (sender, "peer.setRemoteDescription(%s)", answer);
}

/* From the camera of one guest to the quad on another's screen. The floor is the same two browsers
 * with no room between them. */
static void
measure_delay (Desk *desk)
{
  room_start (desk, "[room]\ncode=\nchime=no\n" WEB);

  g_autoptr (Browser) sender = open_blank_page (desk), receiver = open_blank_page (desk);

  browser_do (sender, "%s", clock_camera);
  browser_do (receiver, "%s", clock_reader);
  join (sender, "Sender", "stream", "document.createElement('video')");
  room_await (desk, "{'seat':1}");
  join (receiver, "Receiver", "null", "screenOf");
  report_delay (receiver, "through the room", 0.5);

  browser_do (sender, "call.leave()");
  browser_do (receiver, "call.leave()");
  browser_open (receiver, SITE "/login");
  browser_click (receiver, "body");
  browser_do (receiver, "%s", clock_reader);
  connect_directly (sender, receiver);
  report_delay (receiver, "directly", 1);
  room_stop (desk);
}

/* In per cent of a core. What the viewers got meanwhile shows that the work was done. */
static gdouble
measure_room (Desk *desk, Browser *browser, guint n_viewers)
{
  for (guint i = 0; i < n_viewers; i++) {
    browser_do (browser, "videos[%u] ||= watch(); true", i);
    browser_await (browser, "videos[%u].videoWidth", i);
  }
  g_usleep (SETTLING_TIME);
  browser_do (browser, "received().then((sums) => { window.before = sums })");

  gdouble cpu = cpu_of_process (desk->process);
  gint64 start = g_get_monotonic_time ();

  g_usleep (SECONDS * G_TIME_SPAN_SECOND);
  cpu = cpu_of_process (desk->process) - cpu;

  gdouble elapsed = (gdouble) (g_get_monotonic_time () - start) / G_TIME_SPAN_SECOND;
  g_autofree gchar *got = browser_eval (browser,
      "const each = (amount) => (amount / %g / (videos.length || 1)).toFixed(0);"
      "received().then(({frames, bytes}) => `${each(frames - before.frames)} frames/s and "
      "${each((bytes - before.bytes) / 125)} kbit/s`)",
      elapsed);

  g_print ("%2u viewers: %.1f %% of a core; each got %s (load %.1f)\n", n_viewers,
      100 * cpu / elapsed, got, load_average ());
  return 100 * cpu / elapsed;
}

/* The first viewer starts the mix and the encoder, which the rest share. */
static void
measure_viewers (Desk *desk)
{
  room_start (desk,
      "[room]\nchime=no\n[station Desk]\naudio=%s\nvideo=pipeline:videotestsrc is-live=true "
      "horizontal-speed=4 ! video/x-raw,format=I420,width=640,height=360 ! identity\n" WEB,
      ROOM_MICROPHONE (440));
  room_do (desk, "join Desk");

  g_autoptr (Browser) browser = open_blank_page (desk);

  browser_do (browser, "%s",
      "const peers = [];"
      "window.videos = [];"
      "window.RTCPeerConnection = class extends RTCPeerConnection {"
      "  constructor(options) { super(options); peers.push(this) }"
      "};"
      "window.received = async () => {"
      "  const sums = {frames: 0, bytes: 0};"
      "  for (const peer of peers) (await peer.getStats()).forEach((report) => {"
      "    if (report.type != 'inbound-rtp') return;"
      "    sums.frames += report.framesReceived || 0;"
      "    sums.bytes += report.bytesReceived;"
      "  });"
      "  return sums;"
      "};"
      "fetch('/login', {method: 'POST', headers: {'Content-Type': 'application/json'},"
      "    body: JSON.stringify({password: '" TOKEN "'})})"
      ".then(() => import('/public/rtc.js')).then((rtc) => {"
      "  window.watch = () => {"
      "    const video = document.createElement('video');"
      "    rtc.watch(video, {});"
      "    return video;"
      "  };"
      "})");

  gdouble none = measure_room (desk, browser, 0);
  gdouble one = measure_room (desk, browser, 1);
  gdouble all = measure_room (desk, browser, N_VIEWERS);

  g_print ("the first adds %.1f %% of a core, and each further one %.1f %%\n", one - none,
      (all - one) / (N_VIEWERS - 1));
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_isolate_network ();
  test_init (&argc, &argv);
  desk_add_test ("/web/delay", measure_delay);
  desk_add_test ("/web/viewers", measure_viewers);
  return g_test_run ();
}
