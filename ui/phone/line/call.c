#include "ui/phone/line/call.h"

#include "ui/phone/line/keys.h"
#include "ui/phone/line/registration.h"

#define SDP_TYPE "application/sdp"
#define RINGING_SECONDS 60
#define PROBE_SECONDS 300

/* RFC 5168 */
#define KEY_FRAME_TYPE "application/media_control+xml"
#define KEY_FRAME_REQUEST                                                                          \
  "<?xml version=\"1.0\" encoding=\"utf-8\"?><media_control><vc_primitive><to_encoder>"            \
  "<picture_fast_update/></to_encoder></vc_primitive></media_control>"

struct _QmCall {
  QmCalls *calls;
  QmSettings *phone; /* as it was at the start */
  guint id;
  QmCaller caller; /* owns its members */
  QmSipUri *callee;
  GCancellable *lookup;

  nua_handle_t *handle;
  gchar *contact;
  guint challenges;
  gboolean is_answered;
  gboolean awaits_answer; /* our offer went in a 200, so the ACK must answer it */
  gboolean awaits_info;

  QmMedia *media;
  QmAttendant *attendant;
  QmCallErrand errand; /* all zeroes if it has none */
  gboolean is_attended;
  gchar *lost; /* why the media is gone */
  guint timer; /* ends the ringing, or probes the peer, or hangs up for lost media */
};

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

static QmCall *
call_new (QmCalls *calls, const QmCaller *caller)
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

static void
call_free (QmCall *call)
{
  g_cancellable_cancel (call->lookup);
  g_clear_object (&call->lookup);
  g_clear_pointer (&call->attendant, qm_attendant_free);
  g_clear_pointer (&call->media, qm_media_free);
  g_clear_handle_id (&call->timer, g_source_remove);
  g_clear_pointer (&call->callee, qm_sip_uri_free);
  g_clear_object (&call->caller.address);
  g_free ((gchar *) call->caller.name);
  g_free ((gchar *) call->caller.number);
  qm_settings_unref (call->phone);
  g_free (call->contact);
  g_free (call->lost);
  g_free (call);
}

static void
begin (QmCall *call)
{
  call->id = ++call->calls->last_id;
  g_queue_push_tail (&call->calls->list, call);
  announce (call, "call-start", NULL);
}

/* For a call whose dialog is over, or is being seen to. */
static void
end (QmCall *call, const gchar *reason)
{
  g_queue_remove (&call->calls->list, call);
  g_clear_pointer (&call->handle, nua_handle_destroy);
  g_clear_pointer (&call->attendant, qm_attendant_free);
  qm_room_catch_up (call->calls->room); /* "join" and "leave" come first */
  announce (call, "call-end", reason);
  if (call->errand.ended)
    call->errand.ended (call->errand.data);
  call_free (call);
}

void
qm_call_hang_up (QmCall *call, const gchar *reason)
{
  if (call->handle)
    qm_sip_hang_up (g_steal_pointer (&call->handle), call->is_answered);
  end (call, reason);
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
  set_timer (call, 0, give_up);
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

static void
attend (QmCall *call)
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

static gboolean
prepare (QmCall *call, const gchar *transport, GError **error)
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

static gboolean
has_body (const sip_t *sip)
{
  return sip && sip->sip_payload && sip->sip_payload->pl_len > 0;
}

static const gchar *
get_body_type (const sip_t *sip)
{
  return sip->sip_content_type && sip->sip_content_type->c_type ? sip->sip_content_type->c_type
                                                                : "";
}

static void
respond (QmCall *call, gint status, const gchar *sdp)
{
  nua_respond (call->handle, status, sip_status_phrase (status),
      NUTAG_WITH_THIS (qm_stack_get_nua (call->calls->stack)),
      TAG_IF (status == 200, SIPTAG_CONTACT_STR (call->contact)),
      TAG_IF (sdp, SIPTAG_CONTENT_TYPE_STR (SDP_TYPE)), TAG_IF (sdp, SIPTAG_PAYLOAD_STR (sdp)),
      TAG_END ());
}

/* Makes the SDP for the 200 to an INVITE or UPDATE. Returns the status to respond with. */
static gint
negotiate (QmCall *call, const sip_t *sip, gchar **sdp, GError **error)
{
  g_autoptr (GError) cause = NULL;

  if (!has_body (sip)) {
    *sdp = qm_media_offer (call->media, &cause);
    call->awaits_answer = *sdp != NULL;
  } else if (g_ascii_strcasecmp (get_body_type (sip), SDP_TYPE) == 0) {
    *sdp =
        qm_media_answer (call->media, sip->sip_payload->pl_data, sip->sip_payload->pl_len, &cause);
  } else {
    qm_room_refuse (error, QM_ROOM_ERROR_REFUSED, "the offer is not SDP");
    return 415;
  }
  if (*sdp)
    return 200;

  gint status = g_error_matches (cause, QM_MEDIA_ERROR, QM_MEDIA_ERROR_BUSY) ? 486 : 488;

  g_propagate_error (error, g_steal_pointer (&cause));
  return status;
}

/* Sofia-SIP drops a request whose Via names another transport than the one it came by. */
static const gchar *
get_transport (const sip_t *sip)
{
  if (g_ascii_strcasecmp (sip->sip_via->v_protocol, "SIP/2.0/TLS") == 0)
    return "tls";
  return g_ascii_strcasecmp (sip->sip_via->v_protocol, "SIP/2.0/TCP") == 0 ? "tcp" : "udp";
}

/* Our requests go back the way that the call came, as a phone behind a NAT has a Contact that
 * leads nowhere. */
static void
route_to_source (QmCall *call, const QmSipEvent *event)
{
  const sip_via_t *via = event->sip->sip_via;
  const gchar *transport = get_transport (event->sip);
  guint16 port = g_inet_socket_address_get_port (event->source);

  if (g_str_equal (transport, "udp") && !via->v_rport)
    port = via->v_port ? g_ascii_strtoull (via->v_port, NULL, 10) : SIP_DEFAULT_PORT;

  g_autoptr (QmSipUri) hop = NULL;
  g_autofree gchar *endpoint = qm_endpoint_to_text (call->caller.address, port);
  g_autofree gchar *source = g_strdup_printf ("sip:%s;transport=%s", endpoint, transport);

  /* The connection that we have made to the registrar is known by the name in its certificate. */
  if (call->caller.via_registrar && g_str_equal (transport, "tls"))
    hop = qm_account_get_first_hop (call->phone);
  nua_set_hparams (call->handle, NUTAG_PROXY (hop ? hop->text : source), TAG_END ());
}

gint
qm_call_answer (QmCalls *calls, const QmSipEvent *event, const QmCaller *caller, GError **error)
{
  QmCall *call = call_new (calls, caller);
  g_autofree gchar *sdp = NULL;
  gint status = prepare (call, get_transport (event->sip), error)
      ? negotiate (call, event->sip, &sdp, error)
      : 500;

  if (status != 200) {
    call_free (call);
    return status;
  }
  call->handle = event->handle;
  call->is_answered = TRUE;
  nua_handle_bind (call->handle, call);
  route_to_source (call, event);
  respond (call, 200, sdp);
  begin (call);
  return 0;
}

/* The newest call that has ports: one that has not joined, if there is one. */
static QmCall *
find_dispensable (QmCall *call)
{
  QmCall *found = NULL;

  for (GList *each = call->calls->list.head; each; each = each->next) {
    QmCall *other = each->data;

    if (other != call && other->media &&
        (!found || qm_call_get_station (found) || !qm_call_get_station (other)))
      found = other;
  }
  return found;
}

/* An errand comes first, or whoever fills the line could keep an alarm from getting out. */
static gchar *
make_offer (QmCall *call, GError **error)
{
  gchar *offer = qm_media_offer (call->media, NULL);
  QmCall *other = !offer && call->errand.ended ? find_dispensable (call) : NULL;

  if (other)
    qm_call_hang_up (other, "an alarm call needs its ports");
  return offer ? offer : qm_media_offer (call->media, error);
}

static void
invite (QmCall *call)
{
  g_autoptr (GError) error = NULL;
  gboolean as_account = call->caller.via_registrar;
  g_autoptr (QmSipUri) hop = as_account ? qm_account_get_first_hop (call->phone) : NULL;
  g_autofree gchar *offer = prepare (call, (hop ? hop : call->callee)->transport, &error)
      ? make_offer (call, &error)
      : NULL;

  if (!offer) {
    end (call, error->message);
    return;
  }

  g_autofree gchar *to = g_strdup_printf ("<%s>", call->callee->text);
  g_autofree gchar *account = as_account ? qm_account_get_address (call->phone) : NULL;

  call->handle = nua_handle (qm_stack_get_nua (call->calls->stack), call, SIPTAG_TO_STR (to),
      SIPTAG_FROM_STR (account ? account : call->contact), TAG_END ());
  nua_invite (call->handle, NUTAG_URL (call->callee->text),
      TAG_IF (hop, NUTAG_PROXY (hop ? hop->text : NULL)), SIPTAG_CONTACT_STR (call->contact),
      SIPTAG_CONTENT_TYPE_STR (SDP_TYPE), SIPTAG_PAYLOAD_STR (offer), TAG_END ());
}

static GInetAddress *
choose_reachable (QmCall *call, GList *addresses)
{
  for (GList *each = addresses; each; each = each->next) {
    g_autoptr (GInetSocketAddress) local =
        qm_stack_find_local (call->calls->stack, call->callee->transport, each->data);

    if (local)
      return each->data;
  }
  return addresses->data;
}

static void
on_looked_up (GObject *resolver, GAsyncResult *result, gpointer data)
{
  g_autoptr (GError) error = NULL;
  GList *addresses = g_resolver_lookup_by_name_finish (G_RESOLVER (resolver), result, &error);
  QmCall *call = data;

  if (addresses) {
    call->caller.address = g_object_ref (choose_reachable (call, addresses));
    g_resolver_free_addresses (addresses);
    invite (call);
  } else if (!g_error_matches (error, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
    end (call, error->message);
  }
}

QmCall *
qm_call_place (
    QmCalls *calls, const QmSipUri *callee, GInetAddress *server, const QmCallErrand *errand)
{
  g_autofree gchar *name = qm_sip_text_clean (callee->user ? callee->user : callee->host);
  g_autofree gchar *host = server ? g_inet_address_to_string (server) : g_strdup (callee->host);
  g_autoptr (GResolver) resolver = g_resolver_get_default ();
  QmCall *call = call_new (calls,
      &(QmCaller){
          .name = name, .number = name, .via_registrar = server != NULL, .invited = TRUE });

  call->callee = qm_sip_uri_parse (callee->text);
  call->lookup = g_cancellable_new ();
  if (errand)
    call->errand = *errand;
  set_timer (call, errand ? errand->ringing_seconds : RINGING_SECONDS, give_up);
  g_resolver_lookup_by_name_async (resolver, host, call->lookup, on_looked_up, call);
  begin (call);
  return call;
}

/* Hangs up, and so frees the call, if the answer is of no use. */
static void
take_answer (QmCall *call, const sip_t *sip)
{
  g_autoptr (GError) error = NULL;

  call->awaits_answer = FALSE;
  if (!has_body (sip))
    qm_call_hang_up (call, "our offer got no answer");
  else if (qm_media_take_answer (
               call->media, sip->sip_payload->pl_data, sip->sip_payload->pl_len, &error))
    attend (call);
  else
    qm_call_hang_up (call, error->message);
}

static void
on_invite_response (QmCall *call, const QmSipEvent *event)
{
  if (event->status < 200 || call->is_answered)
    return;

  if (event->status < 300) {
    call->is_answered = TRUE;
    take_answer (call, event->sip);
  } else if (!call->caller.via_registrar ||
      !qm_sip_authenticate (event, call->phone, &call->challenges)) {
    g_autofree gchar *reason = qm_sip_event_to_reason (event);

    end (call, reason);
  }
}

static void
on_new_offer (QmCall *call, const QmSipEvent *event)
{
  g_autofree gchar *sdp = NULL;
  gint status = 200;

  if (event->type == nua_i_invite || has_body (event->sip))
    status =
        call->awaits_answer || !call->is_answered ? 491 : negotiate (call, event->sip, &sdp, NULL);
  respond (call, status, sdp);
}

static void
on_info (QmCall *call, const sip_t *sip)
{
  gboolean is_known = !has_body (sip) ||
      qm_media_take_info (
          call->media, get_body_type (sip), sip->sip_payload->pl_data, sip->sip_payload->pl_len);

  respond (call, is_known ? 200 : 415, NULL);
}

static void
on_state (QmCall *call, const QmSipEvent *event)
{
  gint state = nua_callstate_init;

  tl_gets (event->tags, NUTAG_CALLSTATE_REF (state), TAG_END ());
  if (state == nua_callstate_terminated)
    end (call, "the other side has gone");
}

void
qm_call_handle (QmCall *call, const QmSipEvent *event)
{
  switch (event->type) {
    case nua_r_invite:
      on_invite_response (call, event);
      break;
    case nua_i_invite:
    case nua_i_update:
      if (event->status < 200)
        on_new_offer (call, event);
      break;
    case nua_i_ack:
      if (call->awaits_answer)
        take_answer (call, event->sip);
      else
        attend (call);
      break;
    case nua_i_info:
      on_info (call, event->sip);
      break;
    case nua_r_info:
      call->awaits_info = event->status < 200;
      break;
    case nua_r_options:
      if (event->status == 408 || event->status == 481 || (event->status >= 300 && !event->source))
        qm_call_hang_up (call, "the other side has gone");
      break;
    case nua_i_bye:
    case nua_i_cancel:
      end (call, "the other side hung up");
      break;
    case nua_i_state:
      on_state (call, event);
      break;
    default:
      break;
  }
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
