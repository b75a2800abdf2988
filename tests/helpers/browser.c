#include "tests/helpers/browser.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gunixinputstream.h>
#include <sched.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

/* Where --remote-debugging-pipe reads and writes its messages, each ended by a zero byte. */
#define COMMAND_FD 3
#define ANSWER_FD 4

#define POLL_INTERVAL (100 * G_TIME_SPAN_MILLISECOND)

struct _Browser {
  gchar *folder;
  GSubprocess *process;
  gint socket;
  GDataInputStream *answers;
  gint last_id;
  gchar *tab, *session;
  GString *errors;
};

#define FORMAT_ARGUMENTS(text, format)                                                             \
  va_list args;                                                                                    \
  va_start (args, format);                                                                         \
  g_autofree gchar *text = g_strdup_vprintf (format, args);                                        \
  va_end (args)

static void
write_setting (const gchar *path, const gchar *format, ...)
{
  FORMAT_ARGUMENTS (text, format);
  gint fd = open (path, O_WRONLY | O_CLOEXEC);

  g_assert_cmpint (write (fd, text, strlen (text)), ==, strlen (text));
  close (fd);
}

void
test_isolate_network (void)
{
  /* WebRTC shuns the loopback interface, and looks for the one with the default route. */
  const gchar *commands[] = { "link set lo up", "link add lan type veth peer name nowhere",
    "link set lan addrgenmode none", "link set nowhere addrgenmode none",
    ("address add " TEST_LAN_ADDRESS "/24 dev lan"), "link set nowhere up", "link set lan up",
    "route add default dev lan" };
  guint user = geteuid (), group = getegid ();

  if (unshare (CLONE_NEWNET | (user ? CLONE_NEWUSER : 0)) != 0)
    g_error ("This test needs a network namespace: %s", g_strerror (errno));
  if (user) {
    write_setting ("/proc/self/setgroups", "deny");
    write_setting ("/proc/self/uid_map", "0 %u 1", user);
    write_setting ("/proc/self/gid_map", "0 %u 1", group);
  }
  for (gsize i = 0; i < G_N_ELEMENTS (commands); i++) {
    g_autofree gchar *command = g_strconcat ("ip ", commands[i], NULL);
    gint status;

    if (!g_spawn_command_line_sync (command, NULL, NULL, &status, NULL) || status != 0)
      g_error ("\"%s\" failed", command);
  }
}

/* @text as a string in JSON or JavaScript. */
static gchar *
quote (const gchar *text)
{
  g_autoptr (JsonNode) node = json_node_init_string (json_node_alloc (), text);

  return json_to_string (node, FALSE);
}

static JsonObject *
read_message (Browser *browser, const gchar *purpose)
{
  GPollFD socket = { browser->socket, G_IO_IN };
  gboolean ready =
      g_buffered_input_stream_get_available (G_BUFFERED_INPUT_STREAM (browser->answers)) > 0 ||
      g_poll (&socket, 1, GST_TIME_AS_MSECONDS (TEST_PATIENCE)) > 0;
  g_autofree gchar *text =
      ready ? g_data_input_stream_read_upto (browser->answers, "", 1, NULL, NULL, NULL) : NULL;

  if (!text)
    g_error ("Chromium did not answer %s; see %s/log", purpose, browser->folder);
  g_data_input_stream_read_byte (browser->answers, NULL, NULL);

  g_autoptr (JsonNode) message = json_from_string (text, NULL);

  if (strstr (text, "\"Runtime.exceptionThrown\"") ||
      (strstr (text, "\"Log.entryAdded\"") && strstr (text, "Content Security Policy")))
    g_string_append_printf (browser->errors, "%s\n", text);
  g_assert_nonnull (message);
  return json_node_dup_object (message);
}

/* To the tab, or to the browser itself if @session is empty. NULL if the command was refused. */
static JsonObject *
try_call (Browser *browser, const gchar *session, const gchar *method, const gchar *parameters)
{
  g_autofree gchar *command =
      g_strdup_printf ("{\"id\":%d,\"sessionId\":\"%s\",\"method\":\"%s\",\"params\":%s}",
          ++browser->last_id, session, method, parameters);
  gsize size = strlen (command) + 1;

  g_assert_cmpint (send (browser->socket, command, size, MSG_NOSIGNAL), ==, size);
  for (;;) {
    g_autoptr (JsonObject) message = read_message (browser, command);

    if (json_object_get_int_member_with_default (message, "id", 0) != browser->last_id)
      continue;
    if (!json_object_has_member (message, "result"))
      return NULL;
    return json_object_ref (json_object_get_object_member (message, "result"));
  }
}

JsonObject *
browser_call (Browser *browser, const gchar *method, const gchar *format, ...)
{
  FORMAT_ARGUMENTS (parameters, format);
  gboolean is_global =
      g_str_has_prefix (method, "Target.") || g_str_has_prefix (method, "Browser.");
  JsonObject *result = try_call (browser, is_global ? "" : browser->session, method, parameters);

  if (!result)
    g_error ("Chromium refused %s %s", method, parameters);
  return result;
}

static void
open_tab (Browser *browser)
{
  g_autoptr (JsonObject) tab =
      browser_call (browser, "Target.createTarget", "{\"url\":\"about:blank\"}");

  browser->tab = g_strdup (json_object_get_string_member (tab, "targetId"));

  g_autoptr (JsonObject) session = browser_call (
      browser, "Target.attachToTarget", "{\"targetId\":\"%s\",\"flatten\":true}", browser->tab);

  g_free (browser->session);
  browser->session = g_strdup (json_object_get_string_member (session, "sessionId"));
  browser_send (browser, "Runtime.enable", "{}");
  browser_send (browser, "Log.enable", "{}");
}

static void
make_devices (Browser *browser, const BrowserSetup *setup)
{
  g_autoptr (TestPipeline) camera = test_pipeline_new (
      "videotestsrc num-buffers=2 pattern=solid-color foreground-color=%u ! "
      "video/x-raw,format=I420,width=160,height=90,framerate=10/1,colorimetry=bt601 ! y4menc ! "
      "filesink location=%s/camera.y4m",
      0xff000000 | setup->color, browser->folder);
  g_autoptr (TestSound) voice = test_sound_new (48000, 5);
  g_autofree gchar *path = g_build_filename (browser->folder, "microphone.wav", NULL);

  g_ptr_array_unref (test_pipeline_run (camera, "nothing"));
  if (setup->tone)
    test_sound_add_tone (voice, 0, 5, setup->tone, 0.1);
  test_sound_save (voice, path);
}

static void
launch (Browser *browser, gint socket)
{
  const gchar *words[] = { "chromium", "--headless", "--remote-debugging-pipe",
    "--user-data-dir=profile", "--no-startup-window", "--no-first-run", "--disable-gpu",
    "--disable-quic", "--disable-background-networking", "--disable-component-update",
    "--disable-sync", "--disable-extensions", "--disable-dev-shm-usage", "--no-proxy-server",
    ("--host-resolver-rules=MAP * ~NOTFOUND,EXCLUDE localhost,EXCLUDE 127.0.0.1,"
     "EXCLUDE " TEST_LAN_ADDRESS),
    "--password-store=basic", "--ignore-certificate-errors", "--disable-audio-output",
    "--use-fake-device-for-media-stream", "--use-file-for-fake-video-capture=camera.y4m",
    "--use-file-for-fake-audio-capture=microphone.wav",
    "--disable-features=AudioServiceSandbox,SpareRendererForSitePerProcess",
    geteuid () == 0 ? "--no-sandbox" : NULL, NULL };
  g_autoptr (GSubprocessLauncher) launcher =
      g_subprocess_launcher_new (G_SUBPROCESS_FLAGS_STDOUT_PIPE);
  g_autofree gchar *log = g_build_filename (browser->folder, "log", NULL);
  g_autoptr (GError) error = NULL;

  /* Nothing else of ours reaches it: neither the user's desktop nor a sanitizer. */
  g_subprocess_launcher_set_environ (launcher, (gchar *[]){ NULL });
  g_subprocess_launcher_setenv (launcher, "PATH", g_getenv ("PATH"), TRUE);
  g_subprocess_launcher_setenv (launcher, "HOME", browser->folder, TRUE);
  g_subprocess_launcher_setenv (launcher, "TMPDIR", browser->folder, TRUE);
  g_subprocess_launcher_set_cwd (launcher, browser->folder);
  g_subprocess_launcher_set_stderr_file_path (launcher, log);
  /* Its other processes follow the first. */
  g_subprocess_launcher_set_child_setup (launcher, test_die_with_parent, NULL, NULL);
  g_subprocess_launcher_take_fd (launcher, dup (socket), COMMAND_FD);
  g_subprocess_launcher_take_fd (launcher, socket, ANSWER_FD);
  browser->process = g_subprocess_launcher_spawnv (launcher, words, &error);
  g_assert_no_error (error);
}

Browser *
browser_new (Desk *desk, const BrowserSetup *setup)
{
  static const BrowserSetup plain = { 0 };
  Browser *browser = g_new0 (Browser, 1);
  gint ends[2];

  setup = setup ? setup : &plain;
  browser->errors = g_string_new (NULL);
  browser->folder = g_mkdtemp (g_build_filename (desk->folder, "XXXXXX", NULL));
  make_devices (browser, setup);
  g_assert_no_errno (socketpair (AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends));
  launch (browser, ends[1]);

  g_autoptr (GInputStream) answers = g_unix_input_stream_new (ends[0], TRUE);

  browser->socket = ends[0];
  browser->answers = g_data_input_stream_new (answers);
  open_tab (browser);
  browser_permit (browser, "camera", !setup->refuses);
  browser_permit (browser, "microphone", !setup->refuses);
  return browser;
}

void
browser_free (Browser *browser)
{
  g_autoptr (GBytes) output = NULL;

  /* It quits when its commands end, and its output ends with the last of its processes. */
  g_object_unref (browser->answers);
  g_subprocess_communicate (browser->process, NULL, NULL, &output, NULL, NULL);
  g_object_unref (browser->process);
  g_string_free (browser->errors, TRUE);
  g_free (browser->session);
  g_free (browser->tab);
  g_free (browser->folder);
  g_free (browser);
}

void
browser_open (Browser *browser, const gchar *format, ...)
{
  FORMAT_ARGUMENTS (url, format);
  g_autofree gchar *quoted = quote (url);

  browser_send (browser, "Page.navigate", "{\"url\":%s}", quoted);
  browser_await (browser, "location.protocol != 'about:' && document.readyState == 'complete'");
}

void
browser_close_tab (Browser *browser)
{
  g_autofree gchar *tab = browser->tab;

  open_tab (browser);
  browser_send (browser, "Target.closeTarget", "{\"targetId\":\"%s\"}", tab);
}

void
browser_resize (Browser *browser, guint width, guint height)
{
  browser_send (browser, "Emulation.setDeviceMetricsOverride",
      "{\"width\":%u,\"height\":%u,\"deviceScaleFactor\":1,\"mobile\":false}", width, height);
}

void
browser_set_dark (Browser *browser, gboolean dark)
{
  browser_send (browser, "Emulation.setEmulatedMedia",
      "{\"features\":[{\"name\":\"prefers-color-scheme\",\"value\":\"%s\"}]}",
      dark ? "dark" : "light");
}

void
browser_permit (Browser *browser, const gchar *device, gboolean allowed)
{
  browser_send (browser, "Browser.setPermission",
      "{\"permission\":{\"name\":\"%s\"},\"setting\":\"%s\"}", device,
      allowed ? "granted" : "denied");
}

/* Gives the script's value as text, or else returns FALSE and says what went wrong. */
static gboolean
evaluate (Browser *browser, const gchar *script, gchar **text)
{
  g_autofree gchar *block =
      g_strdup_printf ("{ const $ = (s) => document.querySelector(s); %s\n}", script);
  g_autofree gchar *quoted = quote (block);
  g_autofree gchar *parameters =
      g_strdup_printf ("{\"expression\":%s,\"awaitPromise\":true,\"returnByValue\":true}", quoted);
  g_autoptr (JsonObject) answer =
      try_call (browser, browser->session, "Runtime.evaluate", parameters);

  if (!answer) {
    *text = g_strdup ("the page has gone, or the value is not JSON");
    return FALSE;
  }

  JsonObject *result = json_object_get_object_member (answer, "result");
  JsonNode *value = json_object_get_member (result, "value");

  if (json_object_has_member (answer, "exceptionDetails")) {
    *text = json_to_string (json_object_get_member (answer, "result"), FALSE);
    return FALSE;
  }
  if (value && json_node_get_value_type (value) == G_TYPE_STRING)
    *text = json_node_dup_string (value);
  else
    *text = value ? json_to_string (value, FALSE) : g_strdup ("null");
  return TRUE;
}

gchar *
browser_eval (Browser *browser, const gchar *format, ...)
{
  FORMAT_ARGUMENTS (script, format);
  gchar *text;

  if (!evaluate (browser, script, &text))
    g_error ("%s failed: %s", script, text);
  return text;
}

void
browser_await (Browser *browser, const gchar *format, ...)
{
  FORMAT_ARGUMENTS (script, format);
  const gchar *falsy[] = { "", "0", "false", "null", NULL };
  gint64 deadline = g_get_monotonic_time () + GST_TIME_AS_USECONDS (TEST_PATIENCE);

  for (;; g_usleep (POLL_INTERVAL)) {
    g_autofree gchar *text = NULL;

    if (evaluate (browser, script, &text) && !g_strv_contains (falsy, text))
      return;
    if (g_get_monotonic_time () > deadline) {
      g_autofree gchar *page = browser_eval (browser, "document.body.innerText");

      g_error ("Waited in vain for %s, which gave %s, on a page that says: %s\n%s", script, text,
          page, browser->errors->str);
    }
  }
}

/* Returns a script for the element. */
static gchar *
await_element (Browser *browser, const gchar *selector)
{
  g_autofree gchar *quoted = quote (selector);

  browser_await (browser, "$(%s).checkVisibility() && !$(%s).disabled", quoted, quoted);
  return g_strdup_printf ("$(%s)", quoted);
}

/* Returns the DevTools parameters for a spot in the element. */
static gchar *
locate (Browser *browser, const gchar *selector, guint across, guint down)
{
  g_autofree gchar *element = await_element (browser, selector);

  return browser_eval (browser,
      "%s.scrollIntoView({block: 'center', behavior: 'instant'});"
      "const box = %s.getBoundingClientRect();"
      "`\"x\":${box.x + box.width * %u / 100},\"y\":${box.y + box.height * %u / 100}`",
      element, element, across, down);
}

static void
use_mouse (Browser *browser, const gchar *action, const gchar *place)
{
  browser_send (browser, "Input.dispatchMouseEvent",
      "{\"type\":\"mouse%s\",%s,\"button\":\"left\",\"clickCount\":1}", action, place);
}

void
browser_click (Browser *browser, const gchar *selector)
{
  g_autofree gchar *place = locate (browser, selector, 50, 50);

  use_mouse (browser, "Pressed", place);
  use_mouse (browser, "Released", place);
}

void
browser_hold (Browser *browser, const gchar *selector, guint across, guint down)
{
  g_autofree gchar *place = locate (browser, selector, across, down);

  use_mouse (browser, "Pressed", place);
}

void
browser_let_go (Browser *browser, const gchar *selector, guint across, guint down)
{
  g_autofree gchar *place = locate (browser, selector, across, down);

  use_mouse (browser, "Moved", place);
  use_mouse (browser, "Released", place);
}

void
browser_type (Browser *browser, const gchar *selector, const gchar *text)
{
  g_autofree gchar *element = await_element (browser, selector);
  g_autofree gchar *quoted = quote (text);

  browser_do (browser, "%s.focus(); %s.select()", element, element);
  browser_send (browser, "Input.insertText", "{\"text\":%s}", quoted);
}

void
browser_choose (Browser *browser, const gchar *selector, const gchar *value)
{
  g_autofree gchar *element = await_element (browser, selector);
  g_autofree gchar *quoted = quote (value);

  browser_await (browser,
      "const list = %s; list.value = %s; list.selectedIndex >= 0 &&"
      "['input', 'change'].map((type) => list.dispatchEvent(new Event(type, {bubbles: true})))",
      element, quoted);
}

void
browser_press (Browser *browser, const gchar *key)
{
  const struct {
    const gchar *name, *text;
    guint code;
  } keys[] = { { "Enter", "\\r", 13 }, { "Tab", "", 9 }, { "Escape", "", 27 }, { " ", " ", 32 },
    { "ArrowRight", "", 39 } };
  gsize k = 0;

  while (k < G_N_ELEMENTS (keys) && !g_str_equal (keys[k].name, key))
    k++;
  g_assert_cmpuint (k, <, G_N_ELEMENTS (keys));
  for (guint i = 0; i < 2; i++) {
    browser_send (browser, "Input.dispatchKeyEvent",
        "{\"type\":\"%s\",\"key\":\"%s\",\"text\":\"%s\",\"windowsVirtualKeyCode\":%u}",
        i ? "keyUp" : "keyDown", key, keys[k].text, keys[k].code);
  }
}

const gchar *
browser_get_errors (Browser *browser)
{
  /* What it has reported comes before the answer. */
  browser_do (browser, "0");
  return browser->errors->str;
}

void
browser_screenshot (Browser *browser, const gchar *path)
{
  g_autoptr (JsonObject) result = browser_call (browser, "Page.captureScreenshot", "{}");
  gsize size;
  g_autofree guchar *png = g_base64_decode (json_object_get_string_member (result, "data"), &size);

  g_assert_true (g_file_set_contents (path, (const gchar *) png, size, NULL));
}
