/* The console in a real browser, used by clicking. */

#include "tests/helpers/browser.h"
#include "tests/helpers/pipeline.h"
#include "tests/helpers/room.h"
#include "tests/unit/pan/terminal.h"

#define ADDRESS "127.0.0.1:8080"
#define TOKEN "a-token-that-is-long-enough"
#define MARKUP "<img src=x><b>Bold"
#define FIRST "#stations > :nth-child(1) "
#define SECOND "#stations > :nth-child(2) "

static void
start_room (Desk *desk, const gchar *token)
{
  room_start (desk,
      "[room]\nrecord-size=160x90\n"
      "[web]\nlisten=" ADDRESS "\ntoken=%s\nrtc-size=320x180\n"
      "[station Desk]\nvideo=%s\naudio=%s\n"
      "[station " MARKUP "]\nvideo=%s\n"
      "[screen tv]\noutput=rtsp://127.0.0.1:8554/tv\n",
      token, ROOM_CAMERA (RED), ROOM_MICROPHONE (440), ROOM_CAMERA (BLUE));
}

static void
log_in (Browser *browser, const gchar *token)
{
  browser_type (browser, "#password", token);
  browser_click (browser, "#login");
  browser_await (browser, "$('#stations').children.length === 2");
}

static void
check_login (Browser *browser)
{
  browser_open (browser, "http://" ADDRESS "/");
  browser_type (browser, "#password", "a guess");
  browser_press (browser, "Enter");
  browser_await (browser, "$('#message').textContent");
  log_in (browser, TOKEN);
}

static void
check_stations (Desk *desk, Browser *browser)
{
  browser_click (browser, FIRST ".presence");
  room_await (desk, "{'event':'join','station':'Desk','seat':1}");
  /* The first row grows, and moves the second. */
  browser_await (browser, "$('#stations .joined')");
  browser_click (browser, SECOND ".presence");
  room_await (desk, "{'event':'join','station':'" MARKUP "','seat':2}");
  browser_await (browser, "$('" SECOND "').matches('.joined')");
  browser_await (browser, "$('" FIRST ".meter').getAttribute('aria-valuenow') > -40");

  browser_choose (browser, FIRST ".seat", "2");
  browser_await (browser, "$('" SECOND ".seat').value === '1'");
  browser_click (browser, FIRST ".volume");
  room_await (desk, "{'event':'volume','station':'Desk'}");

  /* The key finds the button again only if the update has left it the focus. */
  browser_click (browser, FIRST ".mute");
  room_await (desk, "{'event':'mute','station':'Desk','on':true}");
  browser_await (browser, "$('" FIRST ".mute').ariaPressed === 'true'");
  browser_press (browser, " ");
  room_await (desk, "{'event':'mute','station':'Desk','on':false}");
}

static void
check_names_are_text (Browser *browser)
{
  browser_await (browser, "$('#log').textContent.includes('" MARKUP " joined in seat 2.')");

  g_autofree gchar *name = browser_eval (browser, "$('" SECOND ".name').textContent");

  g_assert_cmpstr (name, ==, MARKUP);
  browser_await (browser, "!$('b')");
}

/* @place is 1 for a spot in the first quadrant, and 6 for one in the last. */
static void
await_blue (Browser *browser, const gchar *picture, guint place)
{
  browser_await (browser,
      "(() => { const canvas = new OffscreenCanvas(8, 8).getContext('2d');"
      "canvas.drawImage($('%s'), 0, 0, 8, 8);"
      "const [red, , blue] = canvas.getImageData(%u, %u, 1, 1).data;"
      "return red < 60 && blue > 200; })()",
      picture, place, place);
}

/* The blue camera has been swapped into the first seat. */
static void
check_pictures (Browser *browser)
{
  await_blue (browser, "#live", 1);
  browser_click (browser, "#layouts [value=solo]");
  await_blue (browser, "#live", 6);
  browser_click (browser, "#stills");
  await_blue (browser, "#still", 6);
  browser_await (browser, "!$('#live').srcObject");
}

static void
check_meeting (Desk *desk, Browser *browser)
{
  browser_click (browser, "#record");
  room_await (desk, "{'event':'recording'}");
  browser_click (browser, "#layouts [value=speaker]");
  room_await (desk, "{'event':'layout','layout':'speaker'}");
  browser_choose (browser, "#screens select", "2");
  room_await (desk, "{'event':'show','screen':'tv','view':'2'}");
  browser_click (browser, "#lock");
  room_await (desk, "{'event':'lock','on':true}");
  browser_click (browser, "#end");
  browser_click (browser, "#really-end");
  room_await (desk, "{'event':'recorded'}");

  browser_click (browser, "#recordings button");
  browser_await (browser, "$('#player video').videoWidth === 160");
  browser_press (browser, "Escape");
}

static void
check_restart (Desk *desk, Browser *browser)
{
  room_stop (desk);
  browser_await (browser, "!$('#offline').hidden");
  start_room (desk, TOKEN);
  room_do (desk, "join Desk");
  browser_await (
      browser, "$('#offline').hidden && $('#summary').textContent === '1 in the meeting'");

  room_stop (desk);
  start_room (desk, "another-" TOKEN);
  browser_await (browser, "location.pathname === '/login'");
}

/* One story, since a browser is slow to start. */
static void
test_runs_a_meeting (Desk *desk)
{
  g_subprocess_launcher_setenv (desk->launcher, "STATE_DIRECTORY", desk->folder, TRUE);
  start_room (desk, TOKEN);

  g_autoptr (Browser) browser = browser_new (desk, NULL);

  check_login (browser);
  browser_await (browser, "!$('nav').checkVisibility() && !$('#alarm').checkVisibility()");
  check_stations (desk, browser);
  check_names_are_text (browser);
  check_pictures (browser);
  check_meeting (desk, browser);
  check_restart (desk, browser);
  g_assert_cmpstr (browser_get_errors (browser), ==, "");
  room_stop (desk);
}

/* A name that is no part of a path, and a picture that is not 16:9. Its ball always moves. */
#define GATE "../Tor/门"
#define PREMISES                                                                                   \
  "[web]\nlisten=" ADDRESS "\ntoken=" TOKEN "\nrtc-size=160x90\n"                                  \
  "[alarm]\nexit-delay=1h\nlost-after=1h\n"                                                        \
  "[archive]\nsize=160x90\npre-roll=1\npost-roll=1\n[stills]\n"                                    \
  "[station " GATE "]\nmotion=yes\nmotion-area=0.5\narchive=yes\naudio=none\n"                     \
  "pan=pelco-d:tty\npan-timeout=10min\n"                                                           \
  "video=pipeline:videotestsrc is-live=true pattern=ball background-color=0xff0000ff ! "           \
  "video/x-raw,format=I420,width=160,height=120,framerate=10/1 ! identity\n"                       \
  "[station Desk]\nvideo=" ROOM_CAMERA (RED) "\n"
#define PELCO_STOP "FF 01 00 00 00 00 01"
#define PELCO_RIGHT "FF 01 00 02 20 00 23"
#define PELCO_LEFT "FF 01 00 04 20 00 25"

/* The second row is drawn by dragging, and the cell after its end by keys. */
static void
check_mask (Desk *desk, Browser *browser)
{
  browser_click (browser, "#draw-mask");
  browser_await (
      browser, "Math.round(120 * $('#sheet').offsetWidth / $('#sheet').offsetHeight) === 160");
  browser_hold (browser, "#sheet", 1, 8);
  browser_let_go (browser, "#sheet", 24, 8);
  browser_press (browser, "ArrowRight");
  browser_press (browser, " ");
  browser_click (browser, "#mask-save");
  browser_await (browser, "!$('#masking').open && $('#masked').textContent.startsWith('1.6 %%')");

  g_autoptr (JsonObject) reply = room_ask (desk, "mask " GATE);
  g_autofree gchar *drawn = g_strdup_printf ("00000000ff800000%0128d", 0);

  g_assert_cmpstr (json_object_get_string_member (reply, "mask"), ==, drawn);
}

static void
check_alarm (Desk *desk, Browser *browser)
{
  browser_click (browser, "#arm");
  browser_await (
      browser, "const left = parseInt($('#countdown').innerText); left > 0 && left < 3600");
  room_do (desk, "arm 100ms");
  browser_await (browser, "$('#alarm').innerText.includes('Motion at " GATE ".')");
  room_await (desk, "{'event':'clipping','cause':'alarm'}");
  browser_click (browser, "#disarm");
  room_await (desk, "{'event':'disarmed'}");
  browser_await (browser, "$('#log').textContent.includes('Alarm! Motion at " GATE ".')");
}

static void
check_archive (Browser *browser)
{
  browser_click (browser, "nav [data-page=archive]");
  browser_await (browser, "$('#timeline img').naturalWidth === 160");
  browser_click (browser, "#timeline button");
  browser_await (
      browser, "$('#player video').videoWidth === 160 && $('#player video').currentTime > 0");
  browser_press (browser, "Escape");
}

static void
check_stills (Desk *desk, Browser *browser)
{
  room_do (desk, "join Desk");
  browser_click (browser, "nav [data-page=stills]");
  /* It is refused while the camera has no signal, as after a stall. */
  browser_await (browser, "$('#seats .held') ? true : $('#seats .presence').click()");
  room_await (desk, "{'event':'frozen','station':'Desk'}");
  browser_click (browser, "#seats .save");
  browser_click (browser, "#album button");
  browser_click (browser, "#load");
  room_await (desk, "{'event':'loaded','station':'Slide'}");
  browser_await (browser, "!$('#showing').open");
}

/* Asks for the red seat and then for the blue camera, so only a refusal gives red. */
static void
check_guest_is_kept_from_cameras (Browser *browser)
{
  browser_do (browser,
      "const videoElement = window.seen = document.createElement('video');"
      "videoElement.muted = videoElement.autoplay = true; document.body.prepend(videoElement);"
      "import('/public/rtc.js').then(rtc => rtc.join({ name: 'Guest', code: '4711', videoElement }))"
      ".then(call => { call.setView('1'); call.setView('camera:" GATE "'); window.call = call; })");
  browser_await (browser,
      "const canvas = new OffscreenCanvas(8, 8).getContext('2d'); canvas.drawImage(seen, 0, 0, 8, 8);"
      "const [red, , blue] = canvas.getImageData(5, 5, 1, 1).data; red > 200 && blue < 60");
  browser_do (browser, "call.leave(); seen.remove()");
}

/* A move is repeated, and a machine that stalls may let its hold run out. */
static void
skip_to (Terminal *camera, const gchar *command)
{
  for (gboolean seen = FALSE; !seen;) {
    g_autofree gchar *next = terminal_read (camera, command);

    seen = g_str_equal (next, command);
  }
}

static void
check_steering (Browser *browser, Terminal *camera)
{
  browser_click (browser, "nav [data-page=cameras]");
  browser_hold (browser, "#pad [value=right]", 50, 50);
  skip_to (camera, PELCO_RIGHT);
  browser_let_go (browser, "#pad [value=right]", 50, 50);
  skip_to (camera, PELCO_STOP);

  browser_hold (browser, "#pad [value=left]", 50, 50);
  skip_to (camera, PELCO_LEFT);
  g_assert_cmpstr (browser_get_errors (browser), ==, "");
  /* As in a crash, the page gets no last word. */
  browser_do (browser, "window.fetch = () => new Promise(() => {}); 0");
  browser_close_tab (browser);
  skip_to (camera, PELCO_STOP);
}

static void
test_watches_the_premises (Desk *desk)
{
  g_auto (Terminal) camera = terminal_plug (desk->folder, "tty");

  g_subprocess_launcher_setenv (desk->launcher, "STATE_DIRECTORY", desk->folder, TRUE);
  room_start (desk, "[room]\ncode=4711\n" PREMISES);

  g_autoptr (Browser) browser = browser_new (desk, NULL);

  browser_open (browser, "http://" ADDRESS "/");
  log_in (browser, TOKEN);
  browser_click (browser, "nav [data-page=cameras]");
  browser_await (browser, "$('#cameras').children.length === 1 && $('#cameras img').naturalWidth");
  await_blue (browser, "#live", 5);
  check_mask (desk, browser);
  check_alarm (desk, browser);
  check_archive (browser);
  check_stills (desk, browser);
  check_guest_is_kept_from_cameras (browser);
  check_steering (browser, &camera);
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_isolate_network ();
  test_init (&argc, &argv);
  desk_add_test ("/console/runs-a-meeting", test_runs_a_meeting);
  desk_add_test ("/console/watches-the-premises", test_watches_the_premises);
  return g_test_run ();
}
