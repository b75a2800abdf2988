/* What each route answers, and that the description tells the truth. */

#include "ui/web/server/routes.h"

#include "tests/e2e/api/client.h"
#include "ui/still/codecs.h"

#define ROOM "[station Ann]\nvideo=" ROOM_CAMERA (RED) "\n" WEB_WITH_TOKEN
/* The section's name is no part of a path. */
#define YARD "../Hof/院"
#define YARD_IN_URL "..%2FHof%2F%E9%99%A2"
#define PREMISES                                                                                   \
  "[stills]\n[archive]\nclips=no\nstill-interval=1s\nsize=160x90\n"                                \
  "[station " YARD "]\narchive=yes\nvideo=" ROOM_CAMERA (BLUE) "\n" ROOM

/* The id of an entry, once there is one. By then the camera has a signal, and "a.png" is saved. */
static gchar *
start_premises (Desk *desk, Client *client)
{
  room_start (desk, PREMISES, client->port);
  while (client_ask (client, "POST /api/v1/save {'seat':'" YARD "','name':'a'}", BEARER) != 200)
    g_usleep (G_USEC_PER_SEC / 20);
  room_await (desk, "{'event':'saved','name':'a.png'}");
  for (;; g_usleep (G_USEC_PER_SEC / 20)) {
    assert_status (client, "POST /api/v1/timeline", BEARER, 200);

    g_autoptr (JsonObject) page = qm_json_from_text (client->text, -1, NULL);
    JsonArray *entries = json_object_get_array_member (page, "entries");

    if (json_array_get_length (entries) > 0)
      return g_strdup (
          json_object_get_string_member (json_array_get_object_element (entries, 0), "id"));
  }
}

/* After a stall of the machine, a camera has no signal for a moment. */
static void
await_picture (Client *client, const gchar *request)
{
  while (client_ask (client, request, BEARER) == 503)
    g_usleep (G_USEC_PER_SEC / 20);
  g_assert_cmpuint (soup_message_get_status (client->message), ==, 200);
}

/* Sends what the description asks for, and expects what it promises. */
static void
try_operation (
    Client *client, const gchar *method, const gchar *path, JsonObject *operation, const gchar *id)
{
  static const gchar *const open[] = { "/login", "/public/{name}", "/join", "/join/info",
    "/join/socket", "/healthz", NULL };
  g_autofree gchar *verb = g_ascii_strup (method, -1);
  g_autoptr (GString) request = g_string_new (NULL);
  JsonObject *responses = json_object_get_object_member (operation, "responses");
  gboolean is_open = g_strv_contains (open, path);

  g_string_printf (request, "%s %s%s", verb, path, *verb == 'P' ? " {'nonsense':1}" : "");
  g_string_replace (request, "/console/{name}", "/console/index.html", 1);
  g_string_replace (request, "/public/{name}", "/public/style.css", 1);
  g_string_replace (request, "/stills/{name}", "/stills/a.png", 1);
  g_string_replace (request, "camera.jpg", "camera.jpg?station=" YARD_IN_URL, 1);
  g_string_replace (request, "{id}", id, 1);
  g_string_replace (request, "{name}", "a.mkv", 1);
  g_string_replace (request, "{view}", "quad", 1);
  g_test_message ("%s", request->str);

  g_assert_cmpint (json_object_has_member (operation, "security"), ==, is_open);
  g_assert_cmpint (client_ask (client, request->str, NULL) != 401, ==, is_open);

  if (strstr (path, "camera.jpg")) {
    await_picture (client, request->str);
    return;
  }

  guint status = client_open (client, request->str, BEARER);
  g_autofree gchar *key = g_strdup_printf ("%u", status);

  if (json_object_has_member (responses, "101") || (*verb == 'P' && status != 204))
    g_assert_cmpuint (status, ==, 400);
  else
    g_assert_true (json_object_has_member (responses, key));
}

static void
test_the_description_holds (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  guint n_described = 0, n_routes = 0;

  desk_do (desk, "mkdir recordings");
  desk_write (desk, "recordings/a.mkv", "a");

  g_autofree gchar *id = start_premises (desk, client);

  assert_status (client, "GET /api/v1/openapi.json", BEARER, 200);
  assert_holds (client->text, "\"description\":\"the seat to move to\",\"type\":\"integer\"");

  g_autoptr (JsonObject) description = qm_json_from_text (client->text, -1, NULL);
  JsonObject *paths = json_object_get_object_member (description, "paths");
  g_autoptr (GList) names = json_object_get_members (paths);

  for (GList *path = names; path; path = path->next) {
    JsonObject *operations = json_object_get_object_member (paths, path->data);
    g_autoptr (GList) methods = json_object_get_members (operations);

    for (GList *method = methods; method; method = method->next, n_described++)
      try_operation (client, method->data, path->data,
          json_object_get_object_member (operations, method->data), id);
  }
  for (const QmRoute *route = qm_routes; route->path; route++)
    n_routes += !g_str_equal (route->path, QM_COMMAND_PATH);
  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmRoomCommand *command = (*feature)->commands; command && command->name; command++)
      n_routes++;
  }
  g_assert_cmpuint (n_described, ==, n_routes);
  assert_status (client, "GET /no/such/route", NULL, 401);
  assert_status (client, "GET /no/such/route", BEARER, 404);
  assert_status (client, "GET /public/..%2Fconsole%2Findex.html", NULL, 400);
  room_stop (desk);
}

static void
test_commands_and_their_events (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);

  room_start (desk, ROOM, client->port);

  g_autoptr (GDataInputStream) events = client_send_raw (
      client, "GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n" BEARER "\r\n\r\n");

  g_assert_true (read_until (events, "data: {\"event\":\"ready\""));
  assert_status (client, "POST /api/v1/lock", BEARER, 409);
  assert_status (client, "POST /api/v1/join {'station':'Bob'}", BEARER, 404);
  assert_status (client, "POST /api/v1/join [", BEARER, 400);
  assert_status (client, "POST /api/v1/jion", BEARER, 404);
  assert_holds (client->text, "Did you mean");
  assert_status (client, "GET /api/v1/end", BEARER, 405);
  assert_status (client, "POST /api/v1/join {'station':'Ann'}", BEARER, 200);
  g_assert_true (read_until (events, "data: {\"event\":\"join\""));
  /* More than the events account for. */
  for (guint i = 0; i < 6; i++)
    g_assert_true (read_until (events, "\"meeting\":true"));

  assert_status (client, "GET /metrics", BEARER, 200);
  assert_holds (client->text, "\nquadmeet_stations_joined 1\n");
  assert_holds (client->text, "\nquadmeet_frames_total 0\n");
  assert_status (client, "GET /api/v1/views/quad.jpg", BEARER, 200);
  assert_status (client, "GET /metrics", BEARER, 200);
  g_assert_null (strstr (client->text, "\nquadmeet_frames_total 0\n"));
  room_stop (desk);
}

/* The camera is so slow that the view, which is made for the request, gets no frame in time. */
static void
test_a_still_shows_the_view (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autofree gchar *path = g_build_filename (desk->folder, "still.jpg", NULL);

  room_start (desk,
      "[station Ann]\nvideo=" ROOM_CAMERA (
          RED) " ! video/x-raw,framerate=1/1 ! identity\n" WEB_WITH_TOKEN,
      client->port);
  room_do (desk, "join Ann");
  do
    assert_status (client, "GET /api/v1/state", BEARER, 200);
  while (!strstr (client->text, "\"signal\":true"));
  assert_status (client, "GET /api/v1/views/17.jpg", BEARER, 400);
  assert_status (client, "GET /api/v1/views/quad.jpg?width=9999", BEARER, 400);
  assert_status (client, "GET /api/v1/views/quad.jpg?width=320", BEARER, 200);
  g_file_set_contents (
      path, g_bytes_get_data (client->body, NULL), g_bytes_get_size (client->body), NULL);
  room_stop (desk);

  g_autofree gchar *size = desk_probe (desk, "still.jpg", "stream=width,height");
  g_autoptr (GBytes) pixel = desk_tool (
      desk, "ffmpeg -v error -i still.jpg -vf crop=2:2:80:44 -f rawvideo -pix_fmt rgb24 -");
  const guint8 *rgb = g_bytes_get_data (pixel, NULL);

  g_assert_cmpstr (size, ==, "320,180");
  g_assert_cmpint (rgb[0], >, 245);
  g_assert_cmpint (MAX (rgb[1], rgb[2]), <, 10);
}

static void
test_recordings_and_nothing_else (Desk *desk)
{
  static const gchar *const others[] = { "link.mkv", "pipe.mkv", "notes.txt", "none.mkv" };
  g_autoptr (Client) client = client_new (desk);
  g_autoptr (GString) film = g_string_new (NULL);

  room_start (desk, "[station Ann]\n" WEB_WITH_TOKEN, client->port);
  assert_status (client, "GET /api/v1/recordings", BEARER, 200);
  g_assert_cmpstr (client->text, ==, "{\"recordings\":[]}");

  for (guint i = 0; i < 100000; i++)
    g_string_append_printf (film, "%09u ", i);
  desk_do (desk,
      "sh -c 'mkdir recordings; cd recordings; mkfifo pipe.mkv; touch notes.txt ../outside.mkv; ln -s ../outside.mkv link.mkv'");
  desk_write (desk, "recordings/a b.mkv", film->str);
  desk_do (desk, "touch -d @60 'recordings/a b.mkv'");
  assert_status (client, "GET /api/v1/recordings", BEARER, 200);
  g_assert_cmpstr (client->text, ==,
      "{\"recordings\":[{\"name\":\"a b.mkv\",\"size\":1000000,\"time\":\"1970-01-01T00:01:00Z\"}]}");

  /* More than may be read at once, so those that are given up must not count. */
  for (guint i = 0; i < 20; i++) {
    while (client_open (client, "GET /api/v1/recordings/a%20b.mkv", BEARER) != 200)
      ;
  }
  assert_status (client, "GET /api/v1/recordings/a%20b.mkv?download=1", BEARER, 200);
  g_assert_true (g_str_equal (client->text, film->str));
  assert_holds (client_header (client, "Content-Disposition"), "attachment");
  assert_status (
      client, "GET /api/v1/recordings/a%20b.mkv", BEARER "\nRange: bytes=500000-500008", 206);
  g_assert_cmpstr (client->text, ==, "000050000");
  g_assert_cmpstr (client_header (client, "Content-Range"), ==, "bytes 500000-500008/1000000");
  assert_status (client, "GET /api/v1/recordings/a%20b.mkv", BEARER "\nRange: bytes=1000000-", 416);
  assert_status (client, "HEAD /api/v1/recordings/a%20b.mkv", BEARER, 200);
  g_assert_cmpstr (client_header (client, "Content-Length"), ==, "1000000");

  assert_status (client, "GET /api/v1/recordings/..%2Foutside.mkv", BEARER, 400);
  for (guint i = 0; i < G_N_ELEMENTS (others); i++) {
    g_autofree gchar *request = g_strconcat ("GET /api/v1/recordings/", others[i], NULL);

    assert_status (client, request, BEARER, 404);
  }
  room_stop (desk);
}

static void
check_cameras (Client *client)
{
  await_picture (client, "GET /api/v1/camera.jpg?width=80&station=" YARD_IN_URL);

  g_autoptr (QmStill) still = qm_still_decode (client->body, NULL);

  g_assert_cmpint (qm_still_get_width (still), ==, 80);
  g_assert_cmpint (gdk_pixbuf_read_pixels (still->pixels)[2], >, 240);
  assert_status (client, "GET /api/v1/camera.jpg?station=Ann", BEARER, 409);
  assert_holds (client->text, "private");
  assert_status (client, "GET /api/v1/views/camera:Ann.jpg", BEARER, 400);
  assert_status (client, "GET /api/v1/camera.jpg?station=Bob", BEARER, 404);
  assert_status (client, "GET /api/v1/camera.jpg", BEARER, 400);
  assert_status (client, "GET /api/v1/state", BEARER, 200);
  assert_holds (client->text, "\"watched\":[\"" YARD "\"]");
}

static void
check_archive (Client *client, const gchar *id)
{
  g_autofree gchar *request = g_strconcat ("GET /api/v1/archive/", id, "?download=1", NULL);

  assert_status (client, request, BEARER "\nRange: bytes=0-1", 206);
  g_assert_cmpstr (client->text, ==, "\xff\xd8");
  assert_holds (client_header (client, "Content-Disposition"), "-still.jpg");
  assert_status (client, "GET /api/v1/archive/1-1", BEARER, 404);
  assert_status (client, "GET /api/v1/archive/.quadmeet/thumbnail.jpg", BEARER, 404);
  assert_status (client, "GET /metrics", BEARER, 200);
  assert_holds (client->text, "\nquadmeet_archive_stills ");
  g_assert_null (strstr (client->text, "\nquadmeet_archive_stills 0\n"));
}

static void
check_stills (Desk *desk, Client *client)
{
  static const gchar *const others[] = { "link.png", "link.png/thumbnail.jpg", "link.png/page.pdf",
    "notes.txt", "none.png" };
  /* One plane of the motion detector, which is more than any other body may be. */
  g_autofree gchar *upload = g_strdup_printf ("POST /api/v1/stills/b%%20c.raw %026624d", 0);

  /* More than may be under way at once, so those that have ended must not count. */
  for (guint i = 0; i <= QM_WEB_MAX_UPLOADS; i++) {
    while (client_ask (client, upload, BEARER) == 503)
      ;
  }
  g_assert_cmpstr (client->text, ==, "{\"name\":\"b c-3.raw\"}");
  room_await (desk, "{'event':'saved','name':'b c-3.raw'}");
  assert_status (client, "GET /api/v1/stills/b%20c.raw", BEARER, 200);
  g_assert_true (g_str_equal (client->text, strrchr (upload, ' ') + 1));
  assert_status (client, "POST /api/v1/stills/d.html <script>", BEARER, 400);
  assert_status (client, "POST /api/v1/stills/.hidden.png x", BEARER, 400);
  assert_status (client, "GET /api/v1/stills/a.png/page.pdf?paper=letter", BEARER, 200);
  g_assert_true (g_str_has_prefix (client->text, "%PDF-"));

  desk_do (desk, "sh -c 'cd stills; touch notes.txt; mv a.png ..; ln -s ../a.png link.png'");
  assert_status (client, "GET /api/v1/stills/..%2Fa.png", BEARER, 400);
  for (guint i = 0; i < G_N_ELEMENTS (others); i++) {
    g_autofree gchar *request = g_strconcat ("GET /api/v1/stills/", others[i], NULL);

    assert_status (client, request, BEARER, 404);
  }
}

static void
test_pictures_and_nothing_else (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);
  g_autofree gchar *id = start_premises (desk, client);

  check_cameras (client);
  check_archive (client, id);
  check_stills (desk, client);
  room_stop (desk);
}

static void
test_a_command_that_cannot_write_is_a_conflict (Desk *desk)
{
  g_autoptr (Client) client = client_new (desk);

  desk_write (desk, "plain", "");
  room_start (desk, "[room]\nrecordings=plain/films\n" ROOM, client->port);
  assert_status (client, "POST /api/v1/join {'station':'Ann'}", BEARER, 200);
  assert_status (client, "POST /api/v1/record", BEARER, 409);
  assert_holds (client->text, "plain/films");
  room_stop (desk);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  desk_add_test ("/routes/the-description-holds", test_the_description_holds);
  desk_add_test ("/routes/commands-and-their-events", test_commands_and_their_events);
  desk_add_test ("/routes/a-still-shows-the-view", test_a_still_shows_the_view);
  desk_add_test ("/routes/recordings-and-nothing-else", test_recordings_and_nothing_else);
  desk_add_test ("/routes/pictures-and-nothing-else", test_pictures_and_nothing_else);
  desk_add_test ("/routes/a-command-that-cannot-write-is-a-conflict",
      test_a_command_that_cannot_write_is_a_conflict);
  return g_test_run ();
}
