/* output=srt://...: H.264 and AAC in MPEG-TS, as a caller or a listener. */

#include <gst/video/video.h>
#include <string.h>

#include "ui/media/elements.h"
#include "ui/room/screens/player.h"
#include "ui/room/screens/url.h"

#define MAX_LATENCY_MS 10000
#define MIN_PASSPHRASE 10
#define MAX_PASSPHRASE 79
#define N_CALLERS "quadmeet-callers"

/* Each is a property of srtsink. */
static const gchar *const option_names[] = { "mode", "passphrase", "latency", "streamid", NULL };

static GHashTable *
get_options (GUri *url)
{
  const gchar *query = g_uri_get_query (url);

  return g_uri_parse_params (query ? query : "", -1, "&", G_URI_PARAMS_NONE, NULL);
}

static gboolean
is_listener (GUri *url, GHashTable *options)
{
  return !*g_uri_get_host (url) ||
      g_strcmp0 (g_hash_table_lookup (options, "mode"), "listener") == 0;
}

static gboolean
is_unknown (gpointer name, gpointer value, gpointer unused)
{
  return !g_strv_contains (option_names, name);
}

static const gchar *
find_mistake (GUri *url, GHashTable *options)
{
  if (g_uri_get_port (url) < 0 || g_uri_get_userinfo (url) || strlen (g_uri_get_path (url)) > 1)
    return "an SRT output is srt://HOST:PORT to call, or srt://:PORT to listen";
  if (!options || g_hash_table_find (options, is_unknown, NULL))
    return "the options of an SRT output are mode=, passphrase=, latency= and streamid=";

  const gchar *mode = g_hash_table_lookup (options, "mode");
  const gchar *passphrase = g_hash_table_lookup (options, "passphrase");
  const gchar *latency = g_hash_table_lookup (options, "latency");

  if (mode && !g_str_equal (mode, is_listener (url, options) ? "listener" : "caller"))
    return "the mode must be listener, or caller with a host to call";
  if (passphrase && (strlen (passphrase) < MIN_PASSPHRASE || strlen (passphrase) > MAX_PASSPHRASE))
    return "an SRT passphrase has 10 to 79 characters";
  if (latency && !g_ascii_string_to_unsigned (latency, 10, 0, MAX_LATENCY_MS, NULL, NULL))
    return "the latency is in milliseconds, up to " G_STRINGIFY (MAX_LATENCY_MS);
  return NULL;
}

static void
check (QmRoomFile *file, const QmSettings *settings)
{
  g_autoptr (GUri) url = qm_url_check (file, settings);

  if (!url)
    return;

  g_autoptr (GHashTable) options = get_options (url);
  const gchar *mistake = find_mistake (url, options);

  if (mistake)
    qm_room_file_refuse (file, settings, "output", "%s", mistake);
  else if (is_listener (url, options))
    qm_url_check_listener (
        file, settings, url, g_hash_table_lookup (options, "passphrase"), "passphrase=");
}

/* These three run in srtsink's threads. */

static gboolean
has_room (GstElement *sink, GSocketAddress *address, const gchar *stream_id, gpointer n_callers)
{
  return g_atomic_int_get ((gint *) n_callers) < QM_MAX_VIEWERS;
}

static void
on_caller_added (GstElement *sink, gint unused, GSocketAddress *address, gpointer n_callers)
{
  g_autoptr (GstElement) picture =
      gst_bin_get_by_name (GST_BIN (GST_OBJECT_PARENT (sink)), "picture");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (picture, "src");

  g_atomic_int_inc ((gint *) n_callers);
  gst_pad_send_event (
      pad, gst_video_event_new_upstream_force_key_unit (GST_CLOCK_TIME_NONE, TRUE, 0));
}

static void
on_caller_removed (GstElement *sink, gint unused, GSocketAddress *address, gpointer n_callers)
{
  g_atomic_int_add ((gint *) n_callers, -1);
}

static void
listen_on (GstElement *sink, GUri *url)
{
  g_autoptr (GInetAddress) address = qm_url_get_address (url);
  g_autofree gchar *digits = g_inet_address_to_string (address);
  gint *n_callers = g_new0 (gint, 1);

  gst_util_set_object_arg (G_OBJECT (sink), "mode", "listener");
  /* "authentication" only makes it ask has_room(). */
  g_object_set (sink, "localaddress", digits, "localport", g_uri_get_port (url), "authentication",
      TRUE, "wait-for-connection", FALSE, NULL);
  g_object_set_data_full (G_OBJECT (sink), N_CALLERS, n_callers, g_free);
  g_signal_connect (sink, "caller-connecting", G_CALLBACK (has_room), n_callers);
  g_signal_connect (sink, "caller-added", G_CALLBACK (on_caller_added), n_callers);
  g_signal_connect (sink, "caller-removed", G_CALLBACK (on_caller_removed), n_callers);
}

static void
set_option (gpointer name, gpointer value, gpointer sink)
{
  if (g_str_equal (name, "passphrase") || g_str_equal (name, "streamid"))
    g_object_set (sink, name, value, NULL);
  else
    gst_util_set_object_arg (sink, name, value);
}

static gboolean
build (QmRig *rig, GError **error)
{
  /* Seven packets fill an SRT message. */
  rig->pipeline = qm_elements_parse (error,
      "appsrc name=picture ! mpegtsmux name=mux alignment=7 ! srtsink name=sink sync=false "
      "async=false auto-reconnect=false " QM_AAC_CHAIN " ! mux.");
  if (!rig->pipeline)
    return FALSE;

  g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (rig->pipeline), "sink");
  g_autoptr (GUri) url = qm_url_parse (rig->settings);
  g_autoptr (GHashTable) options = get_options (url);
  /* The sink's messages may repeat its URI. */
  g_autofree gchar *bare = qm_url_hide_secrets (qm_settings_get_text (rig->settings, "output"));

  qm_aac_chain_align (rig->pipeline);
  g_object_set (sink, "uri", bare, NULL);
  g_hash_table_foreach (options, set_option, sink);
  if (is_listener (url, options))
    listen_on (sink, url);
  return TRUE;
}

static gpointer
open_stream (QmScreen *screen, GError **error)
{
  static const QmPlayerSpec spec = { build };

  return qm_player_open (screen, &spec);
}

const QmOutput qm_srt_output = {
  .scheme = "srt",
  .keys = "size rate bitrate",
  .check = check,
  .hide_secrets = qm_url_hide_secrets,
  .open = open_stream,
  .tune = qm_player_tune,
  .close = qm_player_close,
};
