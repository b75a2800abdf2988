/* What the other side of a call says in SIP, from its INVITE on, and what we answer. */

#include "ui/phone/line/call-private.h"
#include "ui/phone/line/registration.h"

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
      TAG_IF (sdp, SIPTAG_CONTENT_TYPE_STR (QM_SDP_TYPE)), TAG_IF (sdp, SIPTAG_PAYLOAD_STR (sdp)),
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
  } else if (g_ascii_strcasecmp (get_body_type (sip), QM_SDP_TYPE) == 0) {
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
  QmCall *call = qm_call_new (calls, caller);
  g_autofree gchar *sdp = NULL;
  gint status = qm_call_prepare (call, get_transport (event->sip), error)
      ? negotiate (call, event->sip, &sdp, error)
      : 500;

  if (status != 200) {
    qm_call_free (call);
    return status;
  }
  call->handle = event->handle;
  call->source = g_object_ref (event->source);
  call->is_answered = TRUE;
  nua_handle_bind (call->handle, call);
  route_to_source (call, event);
  respond (call, 200, sdp);
  qm_call_begin (call);
  return 0;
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
    qm_call_attend (call);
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

    qm_call_end (call, reason);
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
    qm_call_end (call, "the other side has gone");
}

static void
meet_challenge (QmCall *call, const QmSipEvent *event)
{
  /* Sofia-SIP limits how often a request is repeated. */
  if (!call->caller.via_registrar || !qm_sip_authenticate (event, call->phone, &(guint){ 0 }))
    qm_sip_decline_challenge (event);
}

static gboolean
shows_nobody_there (const QmSipEvent *response)
{
  return response->status == 408 || response->status == 481 ||
      (response->status >= 300 && response->status != QM_SIP_DECLINED && !response->source);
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
        qm_call_attend (call);
      break;
    case nua_i_info:
      on_info (call, event->sip);
      break;
    case nua_r_info:
      meet_challenge (call, event);
      call->awaits_info = event->status < 200;
      break;
    case nua_r_options:
      meet_challenge (call, event);
      if (shows_nobody_there (event))
        qm_call_hang_up (call, "the other side has gone");
      break;
    case nua_i_bye:
    case nua_i_cancel:
      qm_call_end (call, "the other side hung up");
      break;
    case nua_i_state:
      on_state (call, event);
      break;
    default:
      break;
  }
}
