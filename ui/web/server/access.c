#include "ui/web/server/access.h"

#include <string.h>

#include "ui/common/console.h"
#include "ui/common/state-folder.h"
#include "ui/room/door/guesses.h"
#include "ui/web/server/keys.h"
#include "ui/web/server/password.h"
#include "ui/web/server/reply.h"
#include "ui/web/server/sessions.h"

#define BEARER "Bearer "
#define TOO_MANY_REQUESTS 429
/* Each takes a core and 16 MiB for a moment. */
#define MAX_HASHING 2

struct _QmAccess {
  QmRoom *room;
  QmListener *listener;
  QmGuesses *guesses;
  GCancellable *stopped;
  guint n_hashing;

  gchar *token, *hash; /* either may be empty */
  gchar *cookie_name;
  gboolean https;
  QmSessions *sessions;
};

typedef struct {
  SoupServerMessage *message;
  gchar *password, *hash;
  QmGuess guess;
} Attempt;

static gchar *
keep_token (QmAccess *self, GError **error)
{
  g_autofree gchar *path = qm_state_path (qm_room_get_path (self->room), "web-token");
  g_autofree gchar *token = NULL;

  if (!g_file_get_contents (path, &token, NULL, NULL) || !*g_strstrip (token)) {
    g_free (token);
    token = qm_secret_new ();
    if (!qm_state_write (path, token, error)) {
      g_prefix_error (error, "[web] has no \"token\" or \"password\", and none can be kept: ");
      return NULL;
    }
  }
  if (g_strcmp0 (token, self->token) != 0)
    qm_console_say ("The token for the web console is in %s", path);
  return g_steal_pointer (&token);
}

static const gchar *
text_or_empty (const QmSettings *web, const gchar *key)
{
  return qm_settings_is_set (web, key) ? qm_settings_get_text (web, key) : "";
}

gchar *
qm_access_find_token (QmAccess *self, const QmSettings *web, GError **error)
{
  if (qm_settings_is_set (web, "token") || qm_settings_is_set (web, "password"))
    return g_strdup (text_or_empty (web, "token"));
  return keep_token (self, error);
}

/* Browsers send a host's cookies to all its ports, and a machine may have several rooms. */
gchar *
qm_access_name_cookie (const QmSettings *web)
{
  g_autoptr (GInetSocketAddress) endpoint = qm_web_get_endpoint (web);

  return g_strdup_printf ("quadmeet-%u", g_inet_socket_address_get_port (endpoint));
}

void
qm_access_configure (QmAccess *self, const QmSettings *web, const gchar *token)
{
  const gchar *hash = text_or_empty (web, "password");

  g_free (self->cookie_name);
  self->cookie_name = qm_access_name_cookie (web);
  self->https = qm_web_uses_https (web);
  if (self->sessions && g_str_equal (token, self->token) && g_str_equal (hash, self->hash))
    return;

  g_autofree gchar *path = qm_state_path (qm_room_get_path (self->room), "web-sessions");
  g_autofree gchar *credentials = g_strjoin (" ", token, hash, NULL);

  if (self->sessions) {
    qm_sessions_close_all (self->sessions);
    qm_sessions_free (self->sessions);
  }
  g_free (self->token);
  g_free (self->hash);
  self->token = g_strdup (token);
  self->hash = g_strdup (hash);
  self->sessions = qm_sessions_new (path, credentials);
  qm_listener_dismiss (self->listener, NULL);
}

static QmSource
source_of (SoupServerMessage *message)
{
  return (QmSource){ qm_connection_get_address (qm_connection_of (message)) };
}

static void
ask_to_wait (SoupServerMessage *message, const gchar *why, GTimeSpan wait)
{
  guint seconds = (wait + G_TIME_SPAN_SECOND - 1) / G_TIME_SPAN_SECOND;

  qm_reply_error (message, TOO_MANY_REQUESTS, "%s. Try again in %u s", why, seconds);
  soup_server_message_set_status (message, TOO_MANY_REQUESTS, "Too Many Requests");
  qm_reply_set_header (message, "Retry-After", "%u", seconds);
}

/* Answers if the source must wait. */
static gboolean
take_guess (QmAccess *self, SoupServerMessage *message, QmGuess *guess)
{
  QmSource source = source_of (message);
  gint64 now = g_get_monotonic_time ();

  if (qm_guesses_take (self->guesses, &source, now, guess))
    return TRUE;
  ask_to_wait (message, "too many wrong tries", qm_guesses_get_wait (self->guesses, &source, now));
  return FALSE;
}

static gboolean
settle_guess (QmAccess *self, SoupServerMessage *message, const QmGuess *guess, gboolean right)
{
  QmSource source = source_of (message);

  if (right) {
    qm_guesses_give_back (self->guesses, &source, guess);
  } else {
    g_autofree gchar *address = g_inet_address_to_string (source.address);

    qm_room_announce (
        self->room, gst_structure_new ("wrong-login", "address", G_TYPE_STRING, address, NULL));
  }
  return right;
}

static gboolean
is_token (QmAccess *self, const gchar *text)
{
  return *self->token && qm_secrets_match (text, self->token);
}

/* The secret of the request's session, if it has one that holds. */
static gchar *
find_session (QmAccess *self, SoupServerMessage *message)
{
  const gchar *header = qm_request_get_header (message, "Cookie");
  g_auto (GStrv) cookies = g_strsplit (header ? header : "", ";", -1);
  g_autofree gchar *prefix = g_strconcat (self->cookie_name, "=", NULL);

  for (GStrv cookie = cookies; *cookie; cookie++) {
    if (g_str_has_prefix (g_strstrip (*cookie), prefix) &&
        qm_sessions_has (self->sessions, *cookie + strlen (prefix), time (NULL)))
      return g_strdup (*cookie + strlen (prefix));
  }
  return NULL;
}

guint
qm_access_judge (QmAccess *self, SoupServerMessage *message)
{
  const gchar *header = qm_request_get_header (message, "Authorization");
  g_autofree gchar *session = find_session (self, message);
  QmGuess guess;

  if (!session) {
    if (!header || g_ascii_strncasecmp (header, BEARER, strlen (BEARER)) != 0)
      return SOUP_STATUS_UNAUTHORIZED;
    if (!take_guess (self, message, &guess))
      return TOO_MANY_REQUESTS;
    if (!settle_guess (self, message, &guess, is_token (self, header + strlen (BEARER))))
      return SOUP_STATUS_UNAUTHORIZED;
  }
  qm_connection_set_login (qm_connection_of (message), session ? session : BEARER);
  return SOUP_STATUS_OK;
}

static void
set_cookie (QmAccess *self, SoupServerMessage *message, const gchar *value, gint seconds)
{
  /* A proxy may speak HTTPS for a server that does not. */
  const gchar *origin = qm_request_get_header (message, "Origin");
  gboolean secure = self->https || (origin && g_str_has_prefix (origin, "https:"));

  qm_reply_set_header (message, "Set-Cookie",
      "%s=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Strict%s", self->cookie_name, value, seconds,
      secure ? "; Secure" : "");
  soup_server_message_set_status (message, SOUP_STATUS_NO_CONTENT, NULL);
}

static void
conclude (QmAccess *self, SoupServerMessage *message, const QmGuess *guess, gboolean right)
{
  if (settle_guess (self, message, guess, right)) {
    g_autofree gchar *session = qm_sessions_open (self->sessions, time (NULL));

    set_cookie (self, message, session, QM_SESSION_SECONDS);
  } else {
    qm_reply_error (message, SOUP_STATUS_UNAUTHORIZED, "wrong password or token");
  }
}

static void
verify (GTask *task, gpointer source, gpointer data, GCancellable *stopped)
{
  const Attempt *attempt = data;

  g_task_return_boolean (task, qm_password_matches (attempt->password, attempt->hash));
}

static void
on_verified (GObject *source, GAsyncResult *result, gpointer data)
{
  QmAccess *self = data;
  g_autofree Attempt *attempt = g_task_get_task_data (G_TASK (result));
  g_autoptr (GError) stopped = NULL;
  gboolean right = g_task_propagate_boolean (G_TASK (result), &stopped);

  if (!stopped) {
    self->n_hashing--;
    conclude (
        self, attempt->message, &attempt->guess, right && g_str_equal (attempt->hash, self->hash));
    qm_reply_resume (attempt->message);
  }
  g_object_unref (attempt->message);
  g_free (attempt->password);
  g_free (attempt->hash);
}

static void
try_password (QmAccess *self, SoupServerMessage *message, const gchar *password)
{
  QmGuess guess;

  if (self->n_hashing == MAX_HASHING) {
    ask_to_wait (message, "others are logging in", G_TIME_SPAN_SECOND);
    return;
  }
  if (!take_guess (self, message, &guess))
    return;
  if (!*self->hash || is_token (self, password)) {
    conclude (self, message, &guess, is_token (self, password));
    return;
  }

  g_autoptr (GTask) task = g_task_new (NULL, self->stopped, on_verified, self);
  Attempt attempt = { qm_reply_defer (message), g_strdup (password), g_strdup (self->hash), guess };

  self->n_hashing++;
  g_task_set_task_data (task, g_memdup2 (&attempt, sizeof attempt), NULL);
  g_task_run_in_thread (task, verify);
}

void
qm_access_log_in (QmAccess *self, SoupServerMessage *message)
{
  g_autoptr (JsonObject) body = qm_request_read_json (message);
  JsonNode *password = body ? json_object_get_member (body, "password") : NULL;

  if (password && json_node_get_value_type (password) == G_TYPE_STRING)
    try_password (self, message, json_node_get_string (password));
  else if (body)
    qm_reply_error (message, SOUP_STATUS_BAD_REQUEST, "\"password\" must be given, as text");
}

void
qm_access_log_out (QmAccess *self, SoupServerMessage *message)
{
  g_autofree gchar *session = find_session (self, message);

  if (session) {
    qm_sessions_close (self->sessions, session);
    qm_connection_set_login (qm_connection_of (message), NULL);
    qm_listener_dismiss (self->listener, session);
  }
  set_cookie (self, message, "", 0);
}

QmAccess *
qm_access_new (QmRoom *room, QmListener *listener)
{
  QmAccess self = { room, listener, qm_guesses_new (), g_cancellable_new () };

  return g_memdup2 (&self, sizeof self);
}

void
qm_access_free (QmAccess *self)
{
  g_cancellable_cancel (self->stopped);
  g_object_unref (self->stopped);
  g_clear_pointer (&self->sessions, qm_sessions_free);
  qm_guesses_free (self->guesses);
  g_free (self->cookie_name);
  g_free (self->token);
  g_free (self->hash);
  g_free (self);
}
