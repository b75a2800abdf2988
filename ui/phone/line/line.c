/* The telephone line: keeps it open as [phone] says, and takes its commands. */

#include "ui/phone/line/line.h"

#include "ui/common/wait.h"
#include "ui/phone/line/admission.h"
#include "ui/phone/line/keys.h"
#include "ui/phone/line/registration.h"

#define CLOSING_POLL_MS 20
#define REOPENING_SECONDS 5
#define STOPPING_PATIENCE (5 * G_TIME_SPAN_SECOND)

extern const QmFeature qm_line_feature;

typedef struct {
  QmCalls calls; /* its stack is NULL while the line is down, and its settings without [phone] */
  QmRegistration *registration;
  QmStack *closing; /* still has the ports */
  guint closing_poll, watch, n_seconds;
  gboolean is_configured, is_faulty;
  QmRefusals refusals;
} Line;

static GInetAddress *
get_server (Line *self)
{
  return self->registration ? qm_registration_get_server (self->registration) : NULL;
}

static void
on_sip_event (const QmSipEvent *event, gpointer data)
{
  Line *self = data;

  if (!event->owner)
    qm_calls_admit (&self->calls, event, get_server (self), &self->refusals);
  else if (event->owner == self->registration)
    qm_registration_handle (self->registration, event);
  else
    qm_call_handle (event->owner, event);
}

static void
register_anew (Line *self)
{
  g_clear_pointer (&self->registration, qm_registration_free);
  if (self->calls.stack && qm_line_get_text (self->calls.phone, "registrar"))
    self->registration =
        qm_registration_new (self->calls.room, self->calls.stack, self->calls.phone);
}

static gboolean
open_line (Line *self, GError **error)
{
  self->calls.stack = qm_stack_new (self->calls.phone, on_sip_event, self, error);
  if (!self->calls.stack) {
    g_prefix_error (error, "the telephone line cannot listen: ");
    return FALSE;
  }
  register_anew (self);
  return TRUE;
}

static void
report (Line *self, const GError *error)
{
  if (self->is_faulty == (error != NULL))
    return;
  self->is_faulty = error != NULL;
  qm_room_report (self->calls.room, NULL, NULL, "phone", error ? error->message : NULL);
}

static void
open_if_due (Line *self)
{
  g_autoptr (GError) error = NULL;

  if (!self->calls.phone || self->calls.stack || self->closing)
    return;
  open_line (self, &error);
  report (self, error);
}

static gboolean
poll_closing (gpointer data)
{
  Line *self = data;

  if (!qm_stack_is_closed (self->closing))
    return G_SOURCE_CONTINUE;
  self->closing_poll = 0;
  g_clear_pointer (&self->closing, qm_stack_free);
  open_if_due (self);
  return G_SOURCE_REMOVE;
}

static void
close_line (Line *self, const gchar *reason)
{
  if (!self->calls.stack)
    return;

  while (self->calls.list.head)
    qm_call_hang_up (self->calls.list.head->data, reason);
  g_clear_pointer (&self->registration, qm_registration_free);
  self->closing = g_steal_pointer (&self->calls.stack);
  qm_stack_close (self->closing);
  self->closing_poll = g_timeout_add (CLOSING_POLL_MS, poll_closing, self);
}

static gboolean
watch (gpointer data)
{
  Line *self = data;

  if (self->calls.stack)
    qm_calls_sweep_connections (&self->calls);
  if (++self->n_seconds % REOPENING_SECONDS != 0)
    return G_SOURCE_CONTINUE;
  if (self->calls.stack && self->calls.list.length == 0 && qm_stack_is_stale (self->calls.stack))
    close_line (self, NULL);
  open_if_due (self);
  return G_SOURCE_CONTINUE;
}

/* An address that the host has yet to get is worth waiting for. Other failures need the user. */
static gboolean
open_at_start (Line *self, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (open_line (self, &cause))
    return TRUE;
  if (g_error_matches (cause, G_IO_ERROR, G_IO_ERROR_FAILED)) {
    report (self, cause);
    return TRUE;
  }
  g_propagate_error (error, g_steal_pointer (&cause));
  return FALSE;
}

static gboolean
needs_registering (Line *self, const QmSettings *old)
{
  return !qm_settings_agree (old, self->calls.phone, qm_account_keys) ||
      (self->registration &&
          g_str_equal (qm_registration_get_state (self->registration), "refused"));
}

static gboolean
configure (gpointer data, const QmRoomFile *file, GError **error)
{
  Line *self = data;
  const QmSettings *phone = qm_room_file_find (file, "phone", NULL);
  g_autoptr (QmSettings) old = g_steal_pointer (&self->calls.phone);
  gboolean is_start = !self->is_configured;

  self->is_configured = TRUE;
  self->calls.phone = phone ? qm_settings_ref (phone) : NULL;
  if (!phone)
    g_clear_handle_id (&self->watch, g_source_remove);
  else if (!self->watch)
    self->watch = g_timeout_add_seconds (1, watch, self);
  if (is_start)
    return !phone || open_at_start (self, error);

  if (!old || !phone || !qm_settings_agree (old, phone, qm_listening_keys))
    close_line (self, "the line's settings have changed");
  else if (needs_registering (self, old))
    register_anew (self);
  open_if_due (self);
  return TRUE;
}

static gboolean
is_number (const gchar *to)
{
  return g_regex_match_simple ("^[-+*#.\\w]+\\z", to, G_REGEX_RAW, 0);
}

static QmSipUri *
find_callee (const QmSettings *phone, const gchar *to, GError **error)
{
  const gchar *text = qm_line_get_text (phone, "registrar");
  g_autoptr (QmSipUri) registrar = text ? qm_sip_uri_parse (text) : NULL;

  if (is_number (to) && !registrar) {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "a number needs a \"registrar\" in [phone]; or call a URI such as sip:ann@192.168.1.30");
    return NULL;
  }

  QmSipUri *callee = is_number (to) ? qm_sip_uri_with_user (registrar, to) : qm_sip_uri_parse (to);

  if (!callee)
    qm_settings_refuse (
        error, "the callee must be a number, or a URI such as sip:ann@192.168.1.30");
  return callee;
}

gboolean
qm_line_can_call (const QmSettings *phone, const gchar *to, GError **error)
{
  g_autoptr (QmSipUri) callee = find_callee (phone, to, error);

  if (!callee || is_number (to))
    return callee != NULL;

  const gchar *key = g_str_equal (callee->transport, "tls") ? "listen-tls" : "listen";

  return qm_line_get_text (phone, key) ||
      qm_settings_refuse (error, "that needs \"%s\" in [phone]", key);
}

static QmCall *
place (Line *self, const gchar *to, const QmCallErrand *errand, GError **error)
{
  if (!self->calls.stack) {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        self->calls.phone ? "the telephone line is down" : "the room file has no [phone] section");
    return NULL;
  }

  g_autoptr (QmSipUri) callee = find_callee (self->calls.phone, to, error);
  GInetAddress *server = is_number (to) ? get_server (self) : NULL;

  if (callee && is_number (to) && !server) {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "the line has not registered yet");
    return NULL;
  }
  return callee ? qm_call_place (&self->calls, callee, server, errand) : NULL;
}

QmCall *
qm_line_call_urgently (QmRoom *room, const gchar *to, const QmCallErrand *errand, GError **error)
{
  return place (qm_room_get_feature (room, &qm_line_feature), to, errand, error);
}

static gboolean
call (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Line *self = data;

  if (self->calls.stack && qm_calls_are_full (&self->calls))
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "the line has \"max-calls\" calls");

  QmCall *placed = place (self, qm_settings_get_text (arguments, "to"), NULL, error);

  if (placed)
    json_object_set_int_member (reply, "call", qm_call_get_id (placed));
  return placed != NULL;
}

static gboolean
hang_up (gpointer data, const QmSettings *arguments, JsonObject *reply, GError **error)
{
  Line *self = data;
  guint id = qm_settings_get_integer (arguments, "call");

  for (GList *each = self->calls.list.head; each; each = each->next) {
    if (qm_call_get_id (each->data) == id) {
      qm_call_hang_up (each->data, "the room hung up");
      return TRUE;
    }
  }
  return qm_room_refuse (
      error, QM_ROOM_ERROR_NOT_FOUND, "there is no call %u; \"status\" lists the calls", id);
}

static void
describe (gpointer data, JsonObject *state)
{
  Line *self = data;

  if (!self->calls.phone)
    return;

  JsonArray *rows = json_array_new ();

  for (GList *each = self->calls.list.head; each; each = each->next)
    json_array_add_object_element (rows, qm_call_describe (each->data));
  json_object_set_string_member (state, "phone", self->calls.stack ? "listening" : "down");
  if (self->registration)
    json_object_set_string_member (
        state, "registration", qm_registration_get_state (self->registration));
  json_object_set_int_member (state, "calls-refused", (gint64) self->refusals.count);
  json_object_set_array_member (state, "calls", rows);
}

static gpointer
start (QmRoom *room)
{
  return g_memdup2 (&(Line){ .calls.room = room }, sizeof (Line));
}

static gboolean
is_closed (gpointer self)
{
  return ((Line *) self)->closing == NULL;
}

static void
stop (gpointer data)
{
  Line *self = data;

  g_clear_handle_id (&self->watch, g_source_remove);
  close_line (self, "the room is stopping");
  g_clear_pointer (&self->calls.phone, qm_settings_unref);
  /* A stack that has not closed by then cannot be freed, and ends with the program. */
  qm_wait_until (is_closed, self, STOPPING_PATIENCE);
  g_clear_handle_id (&self->closing_poll, g_source_remove);
  g_free (self);
}

static const QmKey call_arguments[] = {
  { "to", QM_KEY_TEXT, NULL, "a SIP URI, or a number at the registrar", .required = TRUE },
  { NULL },
};
static const QmKey hang_up_arguments[] = {
  { "call", QM_KEY_INTEGER, NULL, "the call's number in the status", 1, G_MAXINT,
      .required = TRUE },
  { NULL },
};
static const QmRoomCommand commands[] = {
  { "call", "Call a telephone into the meeting", call_arguments, call },
  { "hang-up", "End a telephone call", hang_up_arguments, hang_up },
  { NULL },
};

const QmFeature qm_line_feature = {
  .sections = qm_line_sections,
  .commands = commands,
  .start = start,
  .configure = configure,
  .describe = describe,
  .stop = stop,
};
