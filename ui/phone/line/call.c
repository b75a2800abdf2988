/* The life of a call: its start, its media and attendant, and its end. */

#include "ui/phone/line/call-private.h"

#include "ui/phone/line/keys.h"

#define PROBE_SECONDS 300

/* RFC 5168 */
#define KEY_FRAME_TYPE "application/media_control+xml"
#define KEY_FRAME_REQUEST                                                                          \
  "<?xml version=\"1.0\" encoding=\"utf-8\"?><media_control><vc_primitive><to_encoder>"            \
  "<picture_fast_update/></to_encoder></vc_primitive></media_control>"

static gchar *
get_address (QmCall *call)
{
  return call->callee ? g_strdup (call->callee->host)
                      : g_inet_address_to_string (call->caller.address);
}

static void
announce (QmCall *call, const gchar *name, const gchar *reason)
{
  g_autofree gchar *address = get_address (call);
  GstStructure *event = gst_structure_new (name, "call", G_TYPE_UINT, call->id, "direction",
      G_TYPE_STRING, call->callee ? "out" : "in", "name", G_TYPE_STRING, call->caller.name,
      "address", G_TYPE_STRING, address, NULL);

  if (reason)
    gst_structure_set (event, "reason", G_TYPE_STRING, reason, NULL);
  qm_room_announce (call->calls->room, event);
}

QmCall *
qm_call_new (QmCalls *calls, const QmCaller *caller)
{
  QmCall *call = g_new0 (QmCall, 1);

  call->calls = calls;
  call->phone = qm_settings_ref (calls->phone);
  call->caller = *caller;
  call->caller.name = g_strdup (caller->name);
  call->caller.number = g_strdup (caller->number);
  call->caller.address = caller->address ? g_object_ref (caller->address) : NULL;
  return call;
}

void
qm_call_free (QmCall *call)
{
  g_cancellable_cancel (call->lookup);
  g_clear_object (&call->lookup);
  g_clear_pointer (&call->attendant, qm_attendant_free);
  g_clear_pointer (&call->media, qm_media_free);
  g_clear_handle_id (&call->timer, g_source_remove);
  g_clear_pointer (&call->callee, qm_sip_uri_free);
  g_clear_object (&call->caller.address);
  g_clear_object (&call->source);
  g_free ((gchar *) call->caller.name);
  g_free ((gchar *) call->caller.number);
  qm_settings_unref (call->phone);
  g_free (call->contact);
  g_free (call->lost);
  g_free (call);
}

void
qm_call_begin (QmCall *call)
{
  call->id = ++call->calls->last_id;
  g_queue_push_tail (&call->calls->list, call);
  announce (call, "call-start", NULL);
}

void
qm_call_end (QmCall *call, const gchar *reason)
{
  g_queue_remove (&call->calls->list, call);
  g_clear_pointer (&call->handle, nua_handle_destroy);
  g_clear_pointer (&call->attendant, qm_attendant_free);
  qm_room_catch_up (call->calls->room); /* "join" and "leave" come first */
  announce (call, "call-end", reason);
  if (call->errand.ended)
    call->errand.ended (call->errand.data);
  qm_call_free (call);
}

void
qm_call_hang_up (QmCall *call, const gchar *reason)
{
  if (call->handle)
    qm_sip_hang_up (g_steal_pointer (&call->handle), call->is_answered);
  qm_call_end (call, reason);
}

static void
set_timer (QmCall *call, guint seconds, GSourceFunc function)
{
  g_clear_handle_id (&call->timer, g_source_remove);
  call->timer = g_timeout_add (seconds * 1000, function, call);
}

static gboolean
give_up (gpointer data)
{
  QmCall *call = data;

  call->timer = 0;
  qm_call_hang_up (call, call->lost ? call->lost : "no answer");
  return G_SOURCE_REMOVE;
}

void
qm_call_give_up_in (QmCall *call, guint seconds)
{
  set_timer (call, seconds, give_up);
}

/* On hold there is no media whose silence would show that the peer has gone. */
static gboolean
probe (gpointer call)
{
  nua_options (((QmCall *) call)->handle, TAG_END ());
  return G_SOURCE_CONTINUE;
}

static void
on_key (gchar key, gpointer data)
{
  QmCall *call = data;

  if (call->attendant)
    qm_attendant_press (call->attendant, key);
  else if (call->errand.key)
    call->errand.key (key, call->errand.data);
}

static void
on_lost (const gchar *reason, gpointer data)
{
  QmCall *call = data;

  if (!call->lost)
    call->lost = g_utf8_make_valid (reason, -1);
  qm_call_give_up_in (call, 0);
}

static void
on_wants_key_frame (gpointer data)
{
  QmCall *call = data;

  if (!call->attendant || call->awaits_info)
    return;
  call->awaits_info = TRUE;
  nua_info (call->handle, SIPTAG_CONTENT_TYPE_STR (KEY_FRAME_TYPE),
      SIPTAG_PAYLOAD_STR (KEY_FRAME_REQUEST), TAG_END ());
}

static void
on_dismissed (gpointer call)
{
  qm_call_hang_up (call, "the room hung up");
}

void
qm_call_attend (QmCall *call)
{
  if (call->is_attended || call->lost)
    return;
  call->is_attended = TRUE;
  set_timer (call, PROBE_SECONDS, probe);
  if (call->errand.answered) {
    call->errand.answered (call->media, call->errand.data);
  } else {
    call->attendant =
        qm_attendant_new (call->calls->room, call->media, &call->caller, on_dismissed, call);
  }
}

/* A peer on our own network may not be able to reach the public address. */
static GInetAddress *
choose_contact_address (QmCall *call, GInetAddress *local)
{
  const gchar *text = qm_line_get_text (call->phone, "public-address");

  if (!text || g_inet_address_get_is_site_local (call->caller.address) ||
      g_inet_address_get_is_link_local (call->caller.address))
    return g_object_ref (local);
  return g_inet_address_new_from_string (text);
}

gboolean
qm_call_prepare (QmCall *call, const gchar *transport, GError **error)
{
  static const QmMediaCallbacks callbacks = { on_key, on_lost, on_wants_key_frame };
  g_autoptr (GInetSocketAddress) endpoint =
      qm_stack_find_local (call->calls->stack, transport, call->caller.address);

  if (!endpoint)
    return qm_room_refuse (error, QM_ROOM_ERROR_REFUSED,
        "the line does not listen on %s at an address that reaches the other side", transport);

  GInetAddress *local = g_inet_socket_address_get_address (endpoint);
  g_autoptr (GInetAddress) shown = choose_contact_address (call, local);

  call->contact = qm_sip_contact (qm_line_get_text (call->phone, "user"), shown,
      g_inet_socket_address_get_port (endpoint), transport);
  call->media = qm_media_new (call->calls->room, call->phone, local, call->caller.address,
      g_str_equal (transport, "tls"), &callbacks, call);
  return TRUE;
}

guint
qm_call_get_id (QmCall *call)
{
  return call->id;
}

const QmCaller *
qm_call_get_caller (QmCall *call)
{
  return &call->caller;
}

GInetSocketAddress *
qm_call_get_source (QmCall *call)
{
  return call->source;
}

QmStation *
qm_call_get_station (QmCall *call)
{
  return call->attendant ? qm_attendant_get_station (call->attendant) : NULL;
}

JsonObject *
qm_call_describe (QmCall *call)
{
  JsonObject *row = json_object_new ();
  QmStation *station = qm_call_get_station (call);
  g_autofree gchar *address = get_address (call);
  const gchar *unjoined = call->is_answered ? "waiting" : "ringing";

  json_object_set_int_member (row, "call", call->id);
  json_object_set_string_member (row, "direction", call->callee ? "out" : "in");
  json_object_set_string_member (row, "name", call->caller.name);
  json_object_set_string_member (row, "address", address);
  json_object_set_string_member (row, "state", station ? "joined" : unjoined);
  json_object_set_string_member (row, "station", station ? qm_station_get_name (station) : NULL);
  if (call->media)
    qm_media_describe (call->media, row);
  return row;
}
