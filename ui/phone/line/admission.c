#include "ui/phone/line/admission.h"

#define REFUSAL_EVENT_INTERVAL G_TIME_SPAN_SECOND
#define MAX_SPARE_CONNECTIONS 64
/* Phones that keep a connection open ping at least every two minutes (RFC 5626). */
#define MAX_SILENCE_MS (3 * 60 * 1000)

gboolean
qm_calls_are_full (QmCalls *calls)
{
  return calls->list.length >= (guint) qm_settings_get_integer (calls->phone, "max-calls");
}

static gboolean
has_had_its_share (QmCalls *calls, GInetAddress *address)
{
  gint waiting = 0;

  for (GList *each = calls->list.head; each; each = each->next) {
    const QmCaller *other = qm_call_get_caller (each->data);

    waiting += !other->invited && !qm_call_get_station (each->data) &&
        qm_addresses_share_source (address, other->address);
  }
  return waiting >= MAX (1, qm_settings_get_integer (calls->phone, "max-calls") / 2);
}

/* A flood of calls must not become a flood of events. */
static void
refuse (QmCalls *calls, QmRefusals *refusals, const QmSipEvent *event, const QmCaller *caller,
    gint status, const gchar *why)
{
  nua_respond (event->handle, status, sip_status_phrase (status), TAG_END ());
  nua_handle_destroy (event->handle);
  refusals->count++;
  if (g_get_monotonic_time () < refusals->next_event_time)
    return;

  g_autofree gchar *address = g_inet_address_to_string (caller->address);
  g_autofree gchar *reason = g_utf8_make_valid (why, -1);

  refusals->next_event_time = g_get_monotonic_time () + REFUSAL_EVENT_INTERVAL;
  qm_room_announce (calls->room,
      gst_structure_new ("call-refused", "name", G_TYPE_STRING, caller->name, "address",
          G_TYPE_STRING, address, "status", G_TYPE_INT, status, "reason", G_TYPE_STRING, reason,
          NULL));
}

void
qm_calls_admit (QmCalls *calls, const QmSipEvent *event, GInetAddress *server, QmRefusals *refusals)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *name = qm_sip_text_clean (event->sip->sip_from->a_display);
  g_autofree gchar *number = qm_sip_text_clean (event->sip->sip_from->a_url->url_user);
  GInetAddress *address = g_inet_socket_address_get_address (event->source);
  QmCaller caller = { name, address, number, server && g_inet_address_equal (server, address) };
  gint status;

  if (!*name)
    caller.name = *number ? number : "Caller";

  if (qm_attendant_would_refuse (calls->room, &caller))
    refuse (calls, refusals, event, &caller, 403, "locked out after wrong codes");
  else if (qm_calls_are_full (calls))
    refuse (calls, refusals, event, &caller, 486, "the line has \"max-calls\" calls");
  else if (has_had_its_share (calls, address))
    refuse (
        calls, refusals, event, &caller, 486, "too many calls from this address have not joined");
  else if ((status = qm_call_answer (calls, event, &caller, &error)))
    refuse (calls, refusals, event, &caller, status, error->message);
}

static gboolean
carries_a_call (GInetSocketAddress *peer, gpointer data)
{
  QmCalls *calls = data;

  for (GList *each = calls->list.head; each; each = each->next) {
    GInetSocketAddress *source = qm_call_get_source (each->data);

    if (source && qm_endpoints_equal (source, peer))
      return TRUE;
  }
  return FALSE;
}

void
qm_calls_sweep_connections (QmCalls *calls)
{
  QmConnectionLimits limits = { MAX_SPARE_CONNECTIONS, MAX_SILENCE_MS, carries_a_call, calls };

  qm_connections_sweep (qm_stack_get_connections (calls->stack), &limits);
}
