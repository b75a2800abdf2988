/* A call of ours, as far as its INVITE. */

#include "ui/phone/line/call-private.h"
#include "ui/phone/line/registration.h"

#define RINGING_SECONDS 60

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
  g_autofree gchar *offer = qm_call_prepare (call, (hop ? hop : call->callee)->transport, &error)
      ? make_offer (call, &error)
      : NULL;

  if (!offer) {
    qm_call_end (call, error->message);
    return;
  }

  g_autofree gchar *to = g_strdup_printf ("<%s>", call->callee->text);
  g_autofree gchar *account = as_account ? qm_account_get_address (call->phone) : NULL;

  call->handle = nua_handle (qm_stack_get_nua (call->calls->stack), call, SIPTAG_TO_STR (to),
      SIPTAG_FROM_STR (account ? account : call->contact), TAG_END ());
  nua_invite (call->handle, NUTAG_URL (call->callee->text),
      TAG_IF (hop, NUTAG_PROXY (hop ? hop->text : NULL)), SIPTAG_CONTACT_STR (call->contact),
      SIPTAG_CONTENT_TYPE_STR (QM_SDP_TYPE), SIPTAG_PAYLOAD_STR (offer), TAG_END ());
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
    qm_call_end (call, error->message);
  }
}

QmCall *
qm_call_place (
    QmCalls *calls, const QmSipUri *callee, GInetAddress *server, const QmCallErrand *errand)
{
  g_autofree gchar *name = qm_sip_text_clean (callee->user ? callee->user : callee->host);
  g_autofree gchar *host = server ? g_inet_address_to_string (server) : g_strdup (callee->host);
  g_autoptr (GResolver) resolver = g_resolver_get_default ();
  QmCall *call = qm_call_new (calls,
      &(QmCaller){
          .name = name, .number = name, .via_registrar = server != NULL, .invited = TRUE });

  call->callee = qm_sip_uri_parse (callee->text);
  call->lookup = g_cancellable_new ();
  if (errand)
    call->errand = *errand;
  qm_call_give_up_in (call, errand ? errand->ringing_seconds : RINGING_SECONDS);
  g_resolver_lookup_by_name_async (resolver, host, call->lookup, on_looked_up, call);
  qm_call_begin (call);
  return call;
}
