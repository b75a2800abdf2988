#include "plugins/meeting/wiring.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plugins/meeting/gstquadmeetingpad.h"
#include "plugins/meeting/stages.h"
#include "plugins/mix/gstquadmix.h"
#include "plugins/mix/gstquadmixpad.h"

#define CAMERA_PREFIX "camera_"
#define FEED_PREFIX "feed_"
#define MICROPHONE_PREFIX "microphone_"
/* On a view's mixer: the meeting's pad that it feeds. */
#define OUTPUT_KEY "quadmeeting-output"

const gchar *const gst_quad_look_properties[] = { "scaling", "border", "show-muted", "show-talker",
  "idle-text", "idle-link", "dwell", "signal-timeout", NULL };

static const gchar *const tile_properties[] = { "label", "alarm", "still", NULL };

/* Mixer pads and stages are named for their station. */
static guint
number_of (gpointer object)
{
  return strtoul (strrchr (GST_OBJECT_NAME (object), '_') + 1, NULL, 10);
}

static gboolean
mark_tile (GstElement *mix, GstPad *pad, gpointer data)
{
  const QmScene *scene = data;
  guint station = number_of (pad);

  g_object_set (
      pad, "muted", scene->voices[station].muted, "talking", scene->talker == (gint) station, NULL);
  return TRUE;
}

static void
show_scene (GstElement *mix, const QmScene *scene)
{
  GstPad *output = g_object_get_data (G_OBJECT (mix), OUTPUT_KEY);
  gint station = gst_quad_view_pad_get_station (output);
  QmRoster roster;

  qm_roster_init (&roster, 1);
  if (station == QM_NOBODY)
    roster = scene->roster;
  else
    qm_roster_join (&roster, station, TRUE);
  g_object_set (mix, "show-stills", station == QM_NOBODY, NULL);
  gst_quad_mix_follow_roster (GST_QUAD_MIX (mix), &roster);
  gst_element_foreach_sink_pad (mix, mark_tile, (gpointer) scene);
}

static gboolean
set_voice (GstElement *mix, GstPad *pad, gpointer data)
{
  const QmScene *scene = data;

  if (pad == GST_AGGREGATOR_SRC_PAD (mix))
    return TRUE;

  guint station = number_of (pad);
  const QmVoice *voice = &scene->voices[station];
  gboolean is_input = GST_PAD_IS_SINK (pad);
  gboolean mute = !qm_roster_find (&scene->roster, station) || (is_input && voice->muted);
  gint db = is_input ? voice->volume_db : voice->listen_db;

  g_object_set (pad, "mute", mute, "volume", pow (10, db / 20.0), NULL);
  return TRUE;
}

static void
sound_scene (GstElement *mix, const QmScene *scene)
{
  gst_element_foreach_pad (mix, set_voice, (gpointer) scene);
}

GstQuadPort *
gst_quad_wiring_find (GstQuadWiring *wiring, GstQuadPortRole role, guint number)
{
  for (guint i = 0; i < wiring->ports->len; i++) {
    GstQuadPort *port = g_ptr_array_index (wiring->ports, i);

    if (port->role == role && port->number == number)
      return port;
  }
  return NULL;
}

GstQuadPort *
gst_quad_wiring_find_pad (GstQuadWiring *wiring, GstPad *pad)
{
  for (guint i = 0; i < wiring->ports->len; i++) {
    GstQuadPort *port = g_ptr_array_index (wiring->ports, i);

    if (port->pad == pad)
      return port;
  }
  return NULL;
}

/* A child keeps its state until start_child(), so that nothing flows into half a chain. */
static GstElement *
add_child (GstQuadWiring *wiring, GstElement *child, const gchar *prefix, guint number)
{
  g_autofree gchar *name = g_strdup_printf ("%s%u", prefix, number);

  gst_object_set_name (GST_OBJECT (child), name);
  gst_element_set_locked_state (child, TRUE);
  gst_bin_add (wiring->bin, child);
  return child;
}

static void
start_child (GstElement *child)
{
  gst_element_set_locked_state (child, FALSE);
  gst_element_sync_state_with_parent (child);
}

static void
remove_child (GstQuadWiring *wiring, GstElement *child)
{
  gst_element_set_locked_state (child, TRUE);
  gst_element_set_state (child, GST_STATE_NULL);
  gst_bin_remove (wiring->bin, child);
}

static GstPad *
request_station_pad (GstElement *mix, const gchar *direction, guint station)
{
  g_autofree gchar *name = g_strdup_printf ("%s_%u", direction, station);

  return gst_element_request_pad_simple (mix, name);
}

/* Links @pad to the opposite pad of @stage. Caps are left to negotiation, as asking for them would
 * reach out of the meeting under its lock. */
static void
link_stage (GstElement *stage, GstPad *pad)
{
  g_autoptr (GstPad) own =
      gst_element_get_static_pad (stage, GST_PAD_IS_SRC (pad) ? "sink" : "src");

  if (GST_PAD_IS_SRC (pad))
    gst_pad_link_full (pad, own, GST_PAD_LINK_CHECK_NOTHING);
  else
    gst_pad_link_full (own, pad, GST_PAD_LINK_CHECK_NOTHING);
}

/* Releases the request pad that @pad_name of @stage is linked to. */
static void
release_peer (GstElement *stage, const gchar *pad_name)
{
  g_autoptr (GstPad) own = gst_element_get_static_pad (stage, pad_name);
  g_autoptr (GstPad) peer = gst_pad_get_peer (own);

  gst_element_release_request_pad (GST_PAD_PARENT (peer), peer);
}

/* A new view would otherwise begin with "No signal" from a camera that works. */
static void
prime_tile (GstQuadWiring *wiring, GstPad *tile)
{
  g_autoptr (GstPad) main_tile = gst_element_get_static_pad (wiring->main_mix, GST_PAD_NAME (tile));

  if (main_tile && main_tile != tile)
    gst_quad_mix_pad_share_picture (GST_QUAD_MIX_PAD (tile), GST_QUAD_MIX_PAD (main_tile));
}

static void
connect_feed (GstQuadWiring *wiring, GstQuadPort *camera, GstQuadPort *view)
{
  g_autofree gchar *prefix = g_strdup_printf (FEED_PREFIX "%u_", view->number);
  GstElement *feed = add_child (wiring, gst_quad_feed_stage_new (), prefix, camera->number);
  g_autoptr (GstPad) tile = request_station_pad (view->mix, "sink", camera->number);

  for (const gchar *const *name = tile_properties; *name; name++)
    g_object_bind_property (camera->pad, *name, tile, *name, G_BINDING_SYNC_CREATE);
  prime_tile (wiring, tile);
  gst_quad_stage_set_live (feed, wiring->leaky);
  link_stage (feed, tile);
  start_child (feed);
  gst_quad_camera_stage_tap (camera->stage, feed->sinkpads->data);
}

static GstElement *
find_feed (GstQuadWiring *wiring, GstQuadPort *camera, GstQuadPort *view)
{
  g_autofree gchar *name = g_strdup_printf (FEED_PREFIX "%u_%u", view->number, camera->number);

  return gst_bin_get_by_name (wiring->bin, name);
}

static void
pace_feed (GstQuadWiring *wiring, GstQuadPort *camera, GstQuadPort *view)
{
  g_autoptr (GstElement) feed = find_feed (wiring, camera, view);

  gst_quad_stage_set_live (feed, wiring->leaky);
}

static void
disconnect_feed (GstQuadWiring *wiring, GstQuadPort *camera, GstQuadPort *view)
{
  g_autoptr (GstElement) feed = find_feed (wiring, camera, view);
  g_autoptr (GstPad) sink = gst_element_get_static_pad (feed, "sink");
  g_autoptr (GstPad) tap = gst_pad_get_peer (sink);

  gst_quad_camera_stage_untap (camera->stage, tap);
  release_peer (feed, "src");
  remove_child (wiring, feed);
}

/* Every camera feeds every view: calls @function for each pair that @port is half of. */
static void
for_each_feed (GstQuadWiring *wiring, GstQuadPort *port,
    void (*function) (GstQuadWiring *wiring, GstQuadPort *camera, GstQuadPort *view))
{
  for (guint i = 0; i < wiring->ports->len; i++) {
    GstQuadPort *other = g_ptr_array_index (wiring->ports, i);

    if (port->role == GST_QUAD_PORT_CAMERA && other->role == GST_QUAD_PORT_VIEW)
      function (wiring, port, other);
    else if (port->role == GST_QUAD_PORT_VIEW && other->role == GST_QUAD_PORT_CAMERA)
      function (wiring, other, port);
  }
}

/* Has each view take its seats afresh at its next frame. Needs no lock. */
static void
reseat (GstQuadWiring *wiring)
{
  gst_quad_conductor_interrupt (wiring->conductor);
  gst_quad_conductor_resume (wiring->conductor);
}

static void
add_view_mix (GstQuadWiring *wiring, GstQuadPort *port)
{
  GstElement *mix =
      add_child (wiring, g_object_new (GST_TYPE_QUAD_MIX, NULL), "mix_", port->number);

  if (wiring->main_mix) {
    for (const gchar *const *name = gst_quad_look_properties; *name; name++)
      g_object_bind_property (wiring->main_mix, *name, mix, *name, G_BINDING_SYNC_CREATE);
    g_object_bind_property (port->pad, "layout", mix, "layout", G_BINDING_SYNC_CREATE);
    g_object_bind_property (port->pad, "solo-seat", mix, "solo-seat", G_BINDING_SYNC_CREATE);
    g_signal_connect_swapped (port->pad, "notify::station", G_CALLBACK (reseat), wiring);
  } else {
    wiring->main_mix = mix;
  }
  gst_quad_mix_base_allow_unlinked (GST_QUAD_MIX_BASE (mix));
  g_object_set_data (G_OBJECT (mix), OUTPUT_KEY, port->pad);
  gst_quad_conductor_add_mixer (wiring->conductor, mix, show_scene);
  port->mix = mix;
}

/* An aggregator would begin at running time 0, and work through all that it has missed. */
static void
start_view_mix (GstQuadWiring *wiring, GstElement *mix)
{
  GstPad *src = GST_AGGREGATOR_SRC_PAD (mix);

  gst_quad_conductor_lock (wiring->conductor);
  GstClockTime now = gst_quad_conductor_get_time (wiring->conductor);
  gst_quad_conductor_unlock (wiring->conductor);

  gst_util_set_object_arg (G_OBJECT (mix), "start-time-selection", "set");
  g_object_set (mix, "start-time", now, NULL);
  GST_PAD_STREAM_LOCK (src);
  start_child (mix);
  if (now > 0) {
    GST_OBJECT_LOCK (mix);
    GST_AGGREGATOR_PAD (src)->segment.position = now;
    GST_OBJECT_UNLOCK (mix);
  }
  GST_PAD_STREAM_UNLOCK (src);
}

static void
apply_pace (GstQuadWiring *wiring, GstQuadPort *port)
{
  if (GST_PAD_IS_SRC (port->pad))
    gst_quad_stage_set_leaky (port->stage, wiring->leaky);
  if (port->role == GST_QUAD_PORT_MICROPHONE)
    gst_quad_stage_set_live (port->stage, wiring->leaky);
  if (port->mix)
    gst_aggregator_set_force_live (GST_AGGREGATOR (port->mix), wiring->live);
}

/* Makes the stage of @port, and returns the audio mixer's pad for it, if it has one. */
static GstPad *
add_stage (GstQuadWiring *wiring, GstQuadPort *port)
{
  guint number = port->number;

  switch (port->role) {
    case GST_QUAD_PORT_CAMERA:
      port->stage = add_child (wiring, gst_quad_camera_stage_new (), CAMERA_PREFIX, number);
      return NULL;
    case GST_QUAD_PORT_MICROPHONE:
      port->stage = add_child (wiring, gst_quad_microphone_stage_new (), MICROPHONE_PREFIX, number);
      return request_station_pad (wiring->audio_mix, "sink", number);
    case GST_QUAD_PORT_RETURN:
      port->stage = add_child (wiring, gst_quad_speaker_stage_new (), "speaker_", number);
      return request_station_pad (wiring->audio_mix, "src", number);
    case GST_QUAD_PORT_SOUND:
      port->stage = add_child (wiring, gst_quad_speaker_stage_new (), "sound_", number);
      return gst_element_get_static_pad (wiring->audio_mix, "src");
    default:
      port->stage = add_child (wiring, gst_quad_screen_stage_new (), "screen_", number);
      add_view_mix (wiring, port);
      return NULL;
  }
}

void
gst_quad_wiring_add (GstQuadWiring *wiring, GstQuadPortRole role, guint number, GstPad *pad)
{
  GstQuadPort *port = g_memdup2 (&(GstQuadPort){ role, number, pad }, sizeof *port);
  g_autoptr (GstPad) mixer_pad = add_stage (wiring, port);
  g_autoptr (GstPad) outer =
      gst_element_get_static_pad (port->stage, GST_PAD_IS_SRC (pad) ? "src" : "sink");

  /* Until the next scene says otherwise, a new station is not in the meeting. */
  if (role == GST_QUAD_PORT_MICROPHONE || role == GST_QUAD_PORT_RETURN)
    g_object_set (mixer_pad, "mute", TRUE, NULL);

  if (role == GST_QUAD_PORT_MICROPHONE)
    gst_quad_microphone_pad_set_meter (pad, mixer_pad);

  apply_pace (wiring, port);
  gst_ghost_pad_set_target (GST_GHOST_PAD (pad), outer);
  start_child (port->stage);
  if (mixer_pad)
    link_stage (port->stage, mixer_pad);
  if (port->mix)
    start_view_mix (wiring, port->mix);
  for_each_feed (wiring, port, connect_feed);
  g_ptr_array_add (wiring->ports, port);
}

void
gst_quad_wiring_follow_link (GstQuadPort *view)
{
  GstPad *src = GST_AGGREGATOR_SRC_PAD (view->mix);
  g_autoptr (GstPad) screen = gst_pad_get_peer (src);

  if (screen)
    gst_pad_unlink (src, screen);
  if (gst_pad_is_linked (view->pad))
    link_stage (view->stage, src);
}

void
gst_quad_wiring_remove (GstQuadWiring *wiring, GstQuadPort *port)
{
  for_each_feed (wiring, port, disconnect_feed);
  if (port->role == GST_QUAD_PORT_MICROPHONE)
    release_peer (port->stage, "src");
  else if (port->role == GST_QUAD_PORT_RETURN)
    release_peer (port->stage, "sink");

  /* The stage goes first: the mixer may be blocked on it. */
  remove_child (wiring, port->stage);
  if (port->mix) {
    g_signal_handlers_disconnect_by_func (port->pad, reseat, wiring);
    remove_child (wiring, port->mix);
    gst_quad_conductor_remove_mixer (wiring->conductor, port->mix);
  }
  g_ptr_array_remove (wiring->ports, port);
}

void
gst_quad_wiring_set_pace (GstQuadWiring *wiring, gboolean live, gboolean leaky)
{
  if (live == wiring->live && leaky == wiring->leaky)
    return;

  wiring->live = live;
  wiring->leaky = leaky;
  gst_quad_conductor_set_live (wiring->conductor, live);
  gst_aggregator_set_force_live (GST_AGGREGATOR (wiring->audio_mix), live);
  for (guint i = 0; i < wiring->ports->len; i++) {
    GstQuadPort *port = g_ptr_array_index (wiring->ports, i);

    apply_pace (wiring, port);
    if (port->role == GST_QUAD_PORT_CAMERA)
      for_each_feed (wiring, port, pace_feed);
  }
}

static void
end_stream (GstPad *sink)
{
  gst_pad_send_event (sink, gst_event_new_stream_start (GST_OBJECT_NAME (sink)));
  gst_pad_send_event (sink, gst_event_new_eos ());
}

void
gst_quad_wiring_end_unfed (GstQuadWiring *wiring)
{
  for (guint i = 0; i < wiring->ports->len; i++) {
    GstQuadPort *port = g_ptr_array_index (wiring->ports, i);
    GstElement *mix = port->mix ? port->mix : wiring->audio_mix;
    gboolean linked = gst_pad_is_linked (port->pad);
    g_autoptr (GstPad) sink = gst_element_get_static_pad (port->stage, "sink");

    if (GST_PAD_IS_SINK (port->pad) ? !linked : linked && mix->numsinkpads == 0)
      end_stream (sink);
  }
}

gint
gst_quad_wiring_station_of (GstObject *element)
{
  g_autoptr (GstObject) stage = gst_object_get_parent (element);

  if (!stage || !g_str_has_prefix (GST_OBJECT_NAME (stage), MICROPHONE_PREFIX))
    return QM_NOBODY;
  return number_of (stage);
}

gboolean
gst_quad_wiring_is_dispensable (GstObject *element)
{
  g_autoptr (GstObject) stage = gst_object_get_parent (element);

  return g_str_has_prefix (GST_OBJECT_NAME (element), FEED_PREFIX) ||
      (stage && g_str_has_prefix (GST_OBJECT_NAME (stage), CAMERA_PREFIX));
}

void
gst_quad_wiring_init (
    GstQuadWiring *wiring, GstBin *bin, GstQuadConductor *conductor, GstPad *video, GstPad *audio)
{
  *wiring = (GstQuadWiring){ bin, conductor, gst_element_factory_make ("quadaudiomix", "audiomix"),
    .ports = g_ptr_array_new_with_free_func (g_free) };
  gst_bin_add (bin, wiring->audio_mix);
  gst_quad_conductor_add_mixer (conductor, wiring->audio_mix, sound_scene);

  gst_quad_wiring_add (wiring, GST_QUAD_PORT_SOUND, 0, audio);
  gst_quad_wiring_add (wiring, GST_QUAD_PORT_VIEW, G_MAXUINT, video);
}

void
gst_quad_wiring_clear (GstQuadWiring *wiring)
{
  g_clear_pointer (&wiring->ports, g_ptr_array_unref);
}
