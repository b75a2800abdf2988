#include "ui/phone/line/stack.h"

#include <ifaddrs.h>
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/nta_tag.h>
#include <sofia-sip/su_glib.h>
#include <sofia-sip/su_log.h>
#include <sofia-sip/su_uniqueid.h>
#include <sofia-sip/tport_tag.h>
#include <sys/resource.h>

#include "ui/phone/line/certificates.h"
#include "ui/phone/line/keys.h"

#define MAX_MESSAGE_BYTES 32768
#define MAX_CHAIN_LENGTH 8
#define HALF_MESSAGE_PATIENCE_MS 10000
/* Longer than between the probes of a call. A registration holds on to its connection. */
#define IDLE_CONNECTION_MS (10 * 60 * 1000)
/* A call takes six, or more with video, and the usual limit is 1024. */
#define DESCRIPTORS 16384
#define GOODBYE_PATIENCE_MS 1500

struct _QmStack {
  su_root_t *root;
  nua_t *nua;
  GInetSocketAddress *plain, *tls; /* either may be NULL */
  QmConnections *connections;
  gchar *host_addresses;   /* when it was opened */
  QmSipEventFunc on_event; /* NULL once it is closing */
  gpointer data;
  gboolean closed;
};

static GInetSocketAddress *
get_source (nua_t *nua)
{
  msg_t *message = nua_current_request (nua);
  const su_addrinfo_t *info = message ? msg_addrinfo (message) : NULL;

  if (!info || info->ai_addrlen == 0)
    return NULL;
  return (GInetSocketAddress *) g_socket_address_new_from_native (info->ai_addr, info->ai_addrlen);
}

/* A handle without an owner is of a call that we have hung up, or of a request outside any call. */
static void
see_off (const QmSipEvent *event, nua_t *nua)
{
  gint state = nua_callstate_init;

  if (event->type == nua_i_state)
    tl_gets (event->tags, NUTAG_CALLSTATE_REF (state), TAG_END ());
  if (nua_event_is_incoming_request (event->type) && event->status < 200)
    nua_respond (event->handle, SIP_481_NO_TRANSACTION, NUTAG_WITH_THIS (nua), TAG_END ());

  if (event->type == nua_r_info || event->type == nua_r_options)
    qm_sip_decline_challenge (event);

  if (event->type == nua_r_invite && event->status / 100 == 2)
    nua_bye (event->handle, TAG_END ()); /* the answer has crossed our CANCEL */
  else if (state == nua_callstate_terminated ||
      (event->type == nua_r_bye && event->status >= 200) ||
      (event->type == nua_r_invite && event->status >= 300) ||
      (nua_event_is_incoming_request (event->type) && !nua_handle_has_invite (event->handle)))
    nua_handle_destroy (event->handle);
}

static void
on_nua_event (nua_event_t type, int status, const char *phrase, nua_t *nua, nua_magic_t *magic,
    nua_handle_t *handle, nua_hmagic_t *owner, const sip_t *sip, tagi_t tags[])
{
  QmStack *stack = magic;
  g_autoptr (GInetSocketAddress) source = get_source (nua);
  QmSipEvent event = { type, status, phrase, handle, owner, sip, tags, source };

  if (type == nua_r_shutdown)
    stack->closed = status >= 200;
  else if (!handle || !stack->on_event)
    return;
  else if (owner || (type == nua_i_invite && source && !sip->sip_to->a_tag))
    stack->on_event (&event, stack->data);
  else
    see_off (&event, nua);
}

/* Its log repeats messages, and with them digests and the keys of a code. */
static void
discard_log (void *stream, const char *format, va_list arguments)
{
}

/* Sofia-SIP does not tell why it cannot listen. */
static gboolean
try_port (GInetSocketAddress *endpoint, GSocketType type, GError **error)
{
  GSocketAddress *address = G_SOCKET_ADDRESS (endpoint);
  g_autoptr (GSocket) socket = g_socket_new (g_socket_address_get_family (address), type, 0, error);

  return socket && g_socket_bind (socket, address, type == G_SOCKET_TYPE_STREAM, error);
}

static GInetSocketAddress *
get_endpoint (const QmSettings *phone, const gchar *key)
{
  const gchar *text = qm_line_get_text (phone, key);

  return text ? qm_endpoint_parse (text) : NULL;
}

static gboolean
is_wildcard (GInetSocketAddress *endpoint)
{
  return endpoint && g_inet_address_get_is_any (g_inet_socket_address_get_address (endpoint));
}

static gchar *
list_host_addresses (QmStack *stack)
{
  GString *list = g_string_new (NULL);
  struct ifaddrs *all;

  if ((!is_wildcard (stack->plain) && !is_wildcard (stack->tls)) || getifaddrs (&all) != 0)
    return g_string_free (list, FALSE);

  for (const struct ifaddrs *each = all; each; each = each->ifa_next) {
    gchar text[NI_MAXHOST];

    if (each->ifa_addr &&
        getnameinfo (each->ifa_addr, sizeof (struct sockaddr_in6), text, sizeof text, NULL, 0,
            NI_NUMERICHOST) == 0)
      g_string_append_printf (list, "%s ", text);
  }
  freeifaddrs (all);
  return g_string_free (list, FALSE);
}

static nua_t *
create_nua (QmStack *stack, const QmSettings *phone, const gchar *certificates)
{
  g_autofree gchar *plain = g_strconcat ("sip:", qm_line_get_text (phone, "listen"), NULL);
  g_autofree gchar *tls = g_strconcat ("sips:", qm_line_get_text (phone, "listen-tls"), NULL);

  /* clang-format off */
  return nua_create (stack->root, on_nua_event, stack,
      NUTAG_URL (stack->plain ? plain : tls),
      TAG_IF (stack->plain && stack->tls, NUTAG_SIPS_URL (tls)),
      TAG_IF (certificates, NUTAG_CERTIFICATE_DIR (certificates)),
      TPTAG_TLS_VERIFY_POLICY (TPTLS_VERIFY_SUBJECTS_OUT),
      TPTAG_TLS_VERIFY_DEPTH (MAX_CHAIN_LENGTH),
      TPTAG_TIMEOUT (HALF_MESSAGE_PATIENCE_MS),
      TPTAG_IDLE (IDLE_CONNECTION_MS),
      TPTAG_PONG2PING (TRUE),
      NTATAG_MAXSIZE (MAX_MESSAGE_BYTES),
      NTATAG_UDP_MTU (MAX_MESSAGE_BYTES), /* a long offer must not stray from UDP to TCP */
      NTATAG_SERVER_RPORT (TRUE),
      NUTAG_MEDIA_ENABLE (FALSE),
      NUTAG_AUTOANSWER (FALSE),
      NUTAG_AUTO302 (FALSE),
      NUTAG_AUTO305 (FALSE),
      NUTAG_MAX_RETRY_AFTER (0), /* an INVITE that waits to be repeated cannot be cancelled */
      NUTAG_USER_AGENT ("quadmeet"),
      SIPTAG_USER_AGENT_STR ("quadmeet"),
      SIPTAG_SUPPORTED (NULL),
      SIPTAG_ALLOW_STR ("INVITE, ACK, BYE, CANCEL, OPTIONS, INFO, UPDATE"),
      NUTAG_APPL_METHOD ("INFO, UPDATE"),
      TAG_END ());
  /* clang-format on */
}

static gboolean
open_stack (QmStack *stack, const QmSettings *phone, GError **error)
{
  gchar *certificates = NULL;

  if (stack->plain &&
      (!try_port (stack->plain, G_SOCKET_TYPE_DATAGRAM, error) ||
          !try_port (stack->plain, G_SOCKET_TYPE_STREAM, error)))
    return FALSE;
  if (stack->tls &&
      (!try_port (stack->tls, G_SOCKET_TYPE_STREAM, error) ||
          !(certificates = qm_certificates_lay_out (phone, error))))
    return FALSE;

  stack->root = su_glib_root_create (NULL);
  if (stack->root) {
    su_root_threading (stack->root, TRUE);
    g_source_attach (su_glib_root_gsource (stack->root), NULL);
    stack->nua = create_nua (stack, phone, certificates);
  }
  g_clear_pointer (&certificates, qm_certificates_remove);
  if (!stack->nua)
    g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_FAILED, "the SIP stack does not start");
  return stack->nua != NULL;
}

static void
allow_descriptors (void)
{
  struct rlimit limit;

  if (getrlimit (RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < DESCRIPTORS) {
    limit.rlim_cur = MIN (limit.rlim_max, DESCRIPTORS);
    setrlimit (RLIMIT_NOFILE, &limit);
  }
}

QmStack *
qm_stack_new (const QmSettings *phone, QmSipEventFunc on_event, gpointer data, GError **error)
{
  QmStack *stack = g_new0 (QmStack, 1);

  allow_descriptors ();
  su_log_redirect (su_log_default, discard_log, NULL);
  su_init ();
  stack->plain = get_endpoint (phone, "listen");
  stack->tls = get_endpoint (phone, "listen-tls");
  stack->connections = qm_connections_new (stack->plain, stack->tls);
  stack->host_addresses = list_host_addresses (stack);
  stack->on_event = on_event;
  stack->data = data;
  if (open_stack (stack, phone, error))
    return stack;
  qm_stack_free (stack);
  return NULL;
}

void
qm_stack_close (QmStack *stack)
{
  stack->on_event = NULL;
  nua_set_params (stack->nua, NTATAG_SIP_T1X64 (GOODBYE_PATIENCE_MS), TAG_END ());
  nua_shutdown (stack->nua);
}

gboolean
qm_stack_is_closed (QmStack *stack)
{
  return stack->closed;
}

void
qm_stack_free (QmStack *stack)
{
  g_return_if_fail (!stack->nua || stack->closed);

  g_clear_pointer (&stack->nua, nua_destroy);
  g_clear_pointer (&stack->root, su_root_destroy);
  su_deinit ();
  qm_connections_free (stack->connections);
  g_clear_object (&stack->plain);
  g_clear_object (&stack->tls);
  g_free (stack->host_addresses);
  g_free (stack);
}

nua_t *
qm_stack_get_nua (QmStack *stack)
{
  return stack->nua;
}

QmConnections *
qm_stack_get_connections (QmStack *stack)
{
  return stack->connections;
}

/* Sofia-SIP takes a wildcard to mean each address that the host has at that moment. */
gboolean
qm_stack_is_stale (QmStack *stack)
{
  g_autofree gchar *now = list_host_addresses (stack);

  return !g_str_equal (now, stack->host_addresses);
}

/* Connecting a datagram socket sends nothing, and has the kernel choose the route. */
static GSocketAddress *
find_route (GInetAddress *peer, guint16 port)
{
  g_autoptr (GSocketAddress) remote = g_inet_socket_address_new (peer, port);
  g_autoptr (GSocket) socket =
      g_socket_new (g_inet_address_get_family (peer), G_SOCKET_TYPE_DATAGRAM, 0, NULL);

  if (!socket || !g_socket_connect (socket, remote, NULL, NULL))
    return NULL;
  return g_socket_get_local_address (socket, NULL);
}

GInetSocketAddress *
qm_stack_find_local (QmStack *stack, const gchar *transport, GInetAddress *peer)
{
  GInetSocketAddress *endpoint = g_str_equal (transport, "tls") ? stack->tls : stack->plain;

  if (!endpoint ||
      g_socket_address_get_family (G_SOCKET_ADDRESS (endpoint)) != g_inet_address_get_family (peer))
    return NULL;
  if (!is_wildcard (endpoint))
    return g_object_ref (endpoint);

  guint16 port = g_inet_socket_address_get_port (endpoint);
  g_autoptr (GSocketAddress) route = find_route (peer, port);

  if (!route)
    return NULL;
  return G_INET_SOCKET_ADDRESS (g_inet_socket_address_new (
      g_inet_socket_address_get_address (G_INET_SOCKET_ADDRESS (route)), port));
}

gchar *
qm_sip_contact (const gchar *user, GInetAddress *address, guint16 port, const gchar *transport)
{
  g_autofree gchar *escaped = g_uri_escape_string (user ? user : "room", "+", FALSE);
  g_autofree gchar *endpoint = qm_endpoint_to_text (address, port);

  return g_strdup_printf ("<sip:%s@%s;transport=%s>", escaped, endpoint, transport);
}

void
qm_sip_hang_up (nua_handle_t *handle, gboolean is_answered)
{
  nua_handle_bind (handle, NULL);
  if (is_answered)
    nua_bye (handle, TAG_END ());
  else
    nua_cancel (handle, TAG_END ());
}

gchar *
qm_sip_event_to_reason (const QmSipEvent *event)
{
  g_autofree gchar *phrase = qm_sip_text_clean (event->phrase);

  if (event->source)
    return g_strdup_printf ("%d %s", event->status, phrase);
  return g_strdup_printf ("the other side cannot be reached (%s)", phrase);
}

gboolean
qm_sip_authenticate (const QmSipEvent *event, const QmSettings *phone, guint *tried)
{
  if (!event->sip || (event->status != 401 && event->status != 407))
    return FALSE;

  gboolean by_proxy = event->status == 407;
  const msg_auth_t *challenge =
      by_proxy ? event->sip->sip_proxy_authenticate : event->sip->sip_www_authenticate;
  const gchar *realm = challenge ? msg_params_find (challenge->au_params, "realm=") : NULL;
  const gchar *user = qm_line_get_text (phone, "auth-user");
  const gchar *password = qm_line_get_text (phone, "password");

  if (!realm || !password || *tried & (1U << by_proxy))
    return FALSE;

  /* Never another scheme, whatever is asked for: Basic would send the password itself. */
  g_autofree gchar *credentials = g_strdup_printf (
      "Digest:%s:%s:%s", realm, user ? user : qm_line_get_text (phone, "user"), password);

  *tried |= 1U << by_proxy;
  nua_authenticate (event->handle, NUTAG_AUTH (credentials), TAG_END ());
  return TRUE;
}

void
qm_sip_decline_challenge (const QmSipEvent *event)
{
  if (event->status == 401 || event->status == 407)
    nua_authenticate (event->handle, TAG_END ());
}

/* At exit, Sofia-SIP 1.12 deletes the thread key of its random numbers even if it never made one.
 * Key 0 is then GLib's, and any thread that is still running aborts the program. */
__attribute__ ((constructor)) static void
make_thread_key (void)
{
  su_random ();
}
