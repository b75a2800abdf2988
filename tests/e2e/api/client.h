/* An HTTP client for the room at a desk, which keeps its state in the folder "state". */

#pragma once

#include <libsoup/soup.h>
#include <string.h>

#include "tests/helpers/pipeline.h"
#include "tests/helpers/room.h"
#include "ui/room/events.h"

#define TOKEN "a-token-for-the-tests"
#define BEARER "Authorization: Bearer " TOKEN
/* For the end of a room file. It takes the port. */
#define WEB "[web]\nlisten=127.0.0.1:%u\n"
#define WEB_WITH_TOKEN WEB "token=" TOKEN "\n"

typedef struct {
  guint port;
  SoupSession *session;
  SoupMessage *message; /* the last one */
  GInputStream *stream; /* its body */
  GBytes *body;
  gchar *text;
} Client;

static inline Client *
client_new (Desk *desk)
{
  Client client = { room_free_port (),
    soup_session_new_with_options ("proxy-resolver", NULL, NULL) };

  g_subprocess_launcher_setenv (desk->launcher, "STATE_DIRECTORY", "state:other", TRUE);
  return g_memdup2 (&client, sizeof client);
}

static inline void
client_forget (Client *client)
{
  g_clear_object (&client->stream);
  g_clear_object (&client->message);
  g_clear_pointer (&client->body, g_bytes_unref);
  g_clear_pointer (&client->text, g_free);
}

static inline void
client_free (Client *client)
{
  client_forget (client);
  soup_session_abort (client->session);
  g_object_unref (client->session);
  g_free (client);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Client, client_free)

/* @request is "METHOD PATH", and perhaps a body in which single quotes stand for double ones.
 * @headers are lines. Returns the status, with the body still unread. */
static inline guint
client_open (Client *client, const gchar *request, const gchar *headers)
{
  g_auto (GStrv) words = g_strsplit (request, " ", 3);
  g_auto (GStrv) lines = g_strsplit (headers ? headers : "", "\n", -1);
  g_autofree gchar *url = g_strdup_printf ("http://127.0.0.1:%u%s", client->port, words[1]);
  g_autoptr (GError) error = NULL;

  client_forget (client);
  client->message = soup_message_new (words[0], url);
  soup_message_add_flags (client->message, SOUP_MESSAGE_NEW_CONNECTION);
  for (GStrv line = lines; *line; line++) {
    g_auto (GStrv) header = g_strsplit (*line, ": ", 2);

    soup_message_headers_replace (
        soup_message_get_request_headers (client->message), header[0], header[1]);
  }
  if (words[2]) {
    g_autoptr (GBytes) body = g_bytes_new (g_strdelimit (words[2], "'", '"'), strlen (words[2]));

    soup_message_set_request_body_from_bytes (client->message, "application/json", body);
  }
  soup_session_abort (client->session);
  client->stream = soup_session_send (client->session, client->message, NULL, &error);
  g_assert_no_error (error);
  return soup_message_get_status (client->message);
}

static inline guint
client_ask (Client *client, const gchar *request, const gchar *headers)
{
  guint status = client_open (client, request, headers);
  g_autoptr (GOutputStream) memory = g_memory_output_stream_new_resizable ();

  g_assert_cmpint (
      g_output_stream_splice (memory, client->stream,
          G_OUTPUT_STREAM_SPLICE_CLOSE_SOURCE | G_OUTPUT_STREAM_SPLICE_CLOSE_TARGET, NULL, NULL),
      >=, 0);
  client->body = g_memory_output_stream_steal_as_bytes (G_MEMORY_OUTPUT_STREAM (memory));
  client->text = g_bytes_get_size (client->body)
      ? g_strndup (g_bytes_get_data (client->body, NULL), g_bytes_get_size (client->body))
      : g_strdup ("");
  return status;
}

static inline const gchar *
client_header (Client *client, const gchar *name)
{
  return soup_message_headers_get_one (soup_message_get_response_headers (client->message), name);
}

/* Reads lines until one holds @text. FALSE if the stream ends first. */
static inline gboolean
read_until (GDataInputStream *lines, const gchar *text)
{
  for (;;) {
    g_autofree gchar *line = g_data_input_stream_read_line (lines, NULL, NULL, NULL);

    if (!line || strstr (line, text))
      return line != NULL;
  }
}

/* A connection of its own, on which @request has been sent as it is. */
static inline GDataInputStream *
client_send_raw (Client *client, const gchar *request)
{
  g_autoptr (GSocket) socket = g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, 0, NULL);
  g_autoptr (GSocketAddress) address =
      g_inet_socket_address_new_from_string ("127.0.0.1", client->port);

  g_assert_true (g_socket_connect (socket, address, NULL, NULL));

  GIOStream *stream = G_IO_STREAM (g_socket_connection_factory_create_connection (socket));
  GDataInputStream *lines = g_data_input_stream_new (g_io_stream_get_input_stream (stream));

  g_output_stream_write_all (
      g_io_stream_get_output_stream (stream), request, strlen (request), NULL, NULL, NULL);
  g_object_set_data_full (G_OBJECT (lines), "connection", stream, g_object_unref);
  return lines;
}

#define assert_status(client, request, headers, status)                                            \
  g_assert_cmpuint (client_ask (client, request, headers), ==, status)
