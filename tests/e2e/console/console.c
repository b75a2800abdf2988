/* The console in a real browser, used by clicking. */

#include "tests/helpers/browser.h"
#include "tests/helpers/pipeline.h"
#include "tests/helpers/room.h"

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
  browser_click (browser, SECOND ".presence");
  room_await (desk, "{'event':'join','station':'" MARKUP "','seat':2}");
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
  check_stations (desk, browser);
  check_names_are_text (browser);
  check_pictures (browser);
  check_meeting (desk, browser);
  check_restart (desk, browser);
  g_assert_cmpstr (browser_get_errors (browser), ==, "");
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_isolate_network ();
  test_init (&argc, &argv);
  desk_add_test ("/console/runs-a-meeting", test_runs_a_meeting);
  return g_test_run ();
}
