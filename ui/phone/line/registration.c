#include "ui/phone/line/registration.h"

#include "ui/phone/line/keys.h"

#define FIRST_RETRY_SECONDS 1
#define LAST_RETRY_SECONDS 60
/* Servers ban an address that keeps trying a wrong password. */
#define REFUSED_RETRY_MINUTES 30
#define PATIENCE_SECONDS 8
#define KEEPALIVE_MS 25000
/* Unless asked, Sofia-SIP keeps a NAT open for UDP alone. */
#define OUTBOUND "no-validate options-keepalive "

struct _QmRegistration {
  QmRoom *room;
  QmStack *stack;
  QmSettings *phone;
  nua_handle_t *handle; /* NULL while waiting to try again */
  GInetAddress *server;
  const gchar *state;
  guint timer; /* ends the wait for an answer, or for the next try */
  guint challenges, retry_seconds;
};

gchar *
qm_account_get_address (const QmSettings *phone)
{
  g_autoptr (QmSipUri) registrar = qm_sip_uri_parse (qm_line_get_text (phone, "registrar"));
  g_autofree gchar *user = g_uri_escape_string (qm_line_get_text (phone, "user"), "+", FALSE);

  return g_strdup_printf (
      strchr (registrar->host, ':') ? "<sip:%s@[%s]>" : "<sip:%s@%s>", user, registrar->host);
}

QmSipUri *
qm_account_get_first_hop (const QmSettings *phone)
{
  const gchar *proxy = qm_line_get_text (phone, "proxy");

  return qm_sip_uri_parse (proxy ? proxy : qm_line_get_text (phone, "registrar"));
}

/* Without a public address, Sofia-SIP makes the contact from what the registrar sees of us. */
static gchar *
make_public_contact (QmRegistration *self, const gchar *transport)
{
  const gchar *public = qm_line_get_text (self->phone, "public-address");
  const gchar *listen =
      qm_line_get_text (self->phone, g_str_equal (transport, "tls") ? "listen-tls" : "listen");

  if (!public)
    return NULL;

  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (public);
  g_autoptr (GInetSocketAddress) endpoint = qm_endpoint_parse (listen);

  return qm_sip_contact (qm_line_get_text (self->phone, "user"), address,
      g_inet_socket_address_get_port (endpoint), transport);
}

static void fail (QmRegistration *self, const QmSipEvent *event);

/* Sofia-SIP takes half a minute to give up, even after a TLS handshake that has failed. */
static gboolean
give_up (gpointer data)
{
  QmRegistration *self = data;

  self->timer = 0;
  fail (self, &(QmSipEvent){ .status = 408, .phrase = "no answer" });
  return G_SOURCE_REMOVE;
}

static gboolean
send_register (gpointer data)
{
  QmRegistration *self = data;
  g_autoptr (QmSipUri) registrar = qm_sip_uri_parse (qm_line_get_text (self->phone, "registrar"));
  g_autoptr (QmSipUri) hop = qm_account_get_first_hop (self->phone);
  g_autofree gchar *address = qm_account_get_address (self->phone);
  g_autofree gchar *contact = make_public_contact (self, hop->transport);
  g_autofree gchar *user = g_uri_escape_string (qm_line_get_text (self->phone, "user"), "+", FALSE);
  g_autofree gchar *expires =
      g_strdup_printf ("%d", (gint) qm_settings_get_number (self->phone, "register-for"));

  self->timer = g_timeout_add_seconds (PATIENCE_SECONDS, give_up, self);
  self->challenges = 0;
  self->handle = nua_handle (qm_stack_get_nua (self->stack), self, SIPTAG_TO_STR (address),
      SIPTAG_FROM_STR (address), TAG_END ());
  /* clang-format off */
  nua_register (self->handle,
      NUTAG_REGISTRAR (registrar->text),
      NUTAG_PROXY (hop->text),
      NUTAG_M_USERNAME (user),
      NUTAG_OUTBOUND (contact ? OUTBOUND "no-natify" : OUTBOUND "natify"),
      NUTAG_KEEPALIVE (KEEPALIVE_MS),
      SIPTAG_EXPIRES_STR (expires),
      TAG_IF (contact, SIPTAG_CONTACT_STR (contact)),
      TAG_END ());
  /* clang-format on */
  return G_SOURCE_REMOVE;
}

static gboolean
is_in_state (QmRegistration *self, const gchar *state)
{
  return g_str_equal (self->state, state);
}

static void
succeed (QmRegistration *self, const QmSipEvent *event)
{
  gboolean is_news = !is_in_state (self, "registered");
  gboolean was_faulty = is_news && !is_in_state (self, "registering");

  g_clear_handle_id (&self->timer, g_source_remove);
  self->state = "registered";
  self->challenges = 0;
  self->retry_seconds = FIRST_RETRY_SECONDS;
  if (event->source)
    g_set_object (&self->server, g_inet_socket_address_get_address (event->source));
  if (was_faulty)
    qm_room_report (self->room, NULL, NULL, "registration", NULL);
  if (is_news)
    qm_room_announce (self->room,
        gst_structure_new ("registered", "registrar", G_TYPE_STRING,
            qm_line_get_text (self->phone, "registrar"), "user", G_TYPE_STRING,
            qm_line_get_text (self->phone, "user"), NULL));
}

static gchar *
explain (QmRegistration *self, const QmSipEvent *event, gboolean is_refusal)
{
  g_autoptr (QmSipUri) hop = qm_account_get_first_hop (self->phone);
  g_autofree gchar *reason = qm_sip_event_to_reason (event);

  if (is_refusal)
    return g_strdup_printf ("%s refuses the account (%s): check \"user\" and \"password\", and "
                            "reload; the next try is in %d minutes",
        hop->host, reason, REFUSED_RETRY_MINUTES);
  if (!event->source && g_str_equal (hop->transport, "tls"))
    return g_strdup_printf (
        "%s: %s, or \"trusted-certificates\" does not vouch for it by that name", hop->host,
        reason);
  return g_strdup_printf ("%s: %s", hop->host, reason);
}

static void
fail (QmRegistration *self, const QmSipEvent *event)
{
  /* Sofia-SIP makes up 904 when the password that it has is challenged again. */
  gboolean is_refusal =
      event->status == 401 || event->status == 403 || event->status == 407 || event->status == 904;
  const gchar *state = is_refusal ? "refused" : "failed";
  g_autofree gchar *reason = is_in_state (self, state) ? NULL : explain (self, event, is_refusal);

  self->state = state;
  g_clear_pointer (&self->handle, nua_handle_destroy);
  g_clear_handle_id (&self->timer, g_source_remove);
  self->timer = g_timeout_add_seconds (
      is_refusal ? REFUSED_RETRY_MINUTES * 60 : self->retry_seconds, send_register, self);
  self->retry_seconds = MIN (2 * self->retry_seconds, LAST_RETRY_SECONDS);
  if (reason)
    qm_room_report (self->room, NULL, NULL, "registration", reason);
}

void
qm_registration_handle (QmRegistration *self, const QmSipEvent *event)
{
  if (event->type != nua_r_register || event->status < 200)
    return;
  if (event->status < 300)
    succeed (self, event);
  else if (!qm_sip_authenticate (event, self->phone, &self->challenges))
    fail (self, event);
}

QmRegistration *
qm_registration_new (QmRoom *room, QmStack *stack, const QmSettings *phone)
{
  QmRegistration *self = g_new0 (QmRegistration, 1);

  self->room = room;
  self->stack = stack;
  self->phone = qm_settings_ref (phone);
  self->state = "registering";
  self->retry_seconds = FIRST_RETRY_SECONDS;
  send_register (self);
  return self;
}

void
qm_registration_free (QmRegistration *self)
{
  g_clear_handle_id (&self->timer, g_source_remove);
  g_clear_pointer (&self->handle, nua_handle_destroy);
  g_clear_object (&self->server);
  qm_settings_unref (self->phone);
  g_free (self);
}

GInetAddress *
qm_registration_get_server (QmRegistration *self)
{
  return self->server;
}

const gchar *
qm_registration_get_state (QmRegistration *self)
{
  return self->state;
}
