#include "plugins/source/location.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "plugins/source/arrivals.h"
#include "plugins/source/cameramode.h"
#include "plugins/source/composite.h"
#include "plugins/source/gstquadcard.h"
#include "plugins/source/secrets.h"

#define ALSA_PREFIX "alsa:"
#define FRAGMENT_PREFIX "pipeline:"

/* How long late packets are waited for, in milliseconds. */
#define RTSP_LATENCY 200
#define MPEG_TS_LATENCY 100

typedef struct {
  gboolean (*matches) (const gchar *location);
  const gchar *element, *package;
  gchar *(*find_problem) (const GstQuadSrcSettings *settings);
  GstElement *(*open) (const GstQuadSrcSettings *settings, gchar **reason);
  gboolean finite;
  const gchar *advice;
} Kind;

static void
discard (GstElement *element)
{
  gst_element_set_state (element, GST_STATE_NULL);
  gst_object_unref (gst_object_ref_sink (element));
}

static GstElement *
restrict_to (GstElement *source, GstCaps *caps)
{
  GstElement *bin = gst_bin_new (NULL);
  GstElement *filter = gst_element_factory_make_full ("capsfilter", "caps", caps, NULL);

  gst_bin_add_many (GST_BIN (bin), source, filter, NULL);
  gst_element_link_pads_full (source, "src", filter, "sink", GST_PAD_LINK_CHECK_NOTHING);
  return bin;
}

/* V4L2 cameras and capture cards */

static gboolean
is_camera (const gchar *location)
{
  struct stat status;

  return g_str_has_prefix (location, "/dev/video") || g_str_has_prefix (location, "/dev/v4l/") ||
      (stat (location, &status) == 0 && S_ISCHR (status.st_mode));
}

static gboolean
set_norm (GstElement *camera, const gchar *name)
{
  GParamSpec *norm = g_object_class_find_property (G_OBJECT_GET_CLASS (camera), "norm");

  if (!name || !*name)
    return TRUE;
  for (GEnumValue *value = G_PARAM_SPEC_ENUM (norm)->enum_class->values; value->value_nick;
       value++) {
    if (g_ascii_strcasecmp (value->value_nick, name) == 0) {
      g_object_set (camera, "norm", value->value, NULL);
      return TRUE;
    }
  }
  return FALSE;
}

static gchar *
find_camera_problem (const GstQuadSrcSettings *settings)
{
  g_autoptr (GstElement) camera = gst_object_ref_sink (gst_element_factory_make ("v4l2src", NULL));

  if (set_norm (camera, settings->norm))
    return NULL;
  return g_strdup_printf ("There is no video norm \"%s\". Use PAL, NTSC, SECAM or a variant "
                          "such as PAL-M.",
      settings->norm);
}

/* v4l2src cannot select an input, but the driver remembers the one selected here. */
static gchar *
prepare_camera (const GstQuadSrcSettings *settings)
{
  gint fd = open (settings->location, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
  gint input = settings->input;
  gchar *reason = NULL;

  if (fd < 0 && errno == EACCES)
    return g_strdup ("The camera may not be opened. Add this user to the group \"video\".");
  if (fd < 0)
    return gst_quad_location_advise (settings->location, g_strerror (errno));

  if (input >= 0 && ioctl (fd, VIDIOC_S_INPUT, &input) < 0) {
    reason = g_strdup_printf ("Input %d cannot be selected: %s. \"v4l2-ctl --list-inputs\" lists "
                              "the inputs.",
        settings->input, g_strerror (errno));
  }
  close (fd);
  return reason;
}

static GstElement *
open_camera (const GstQuadSrcSettings *settings, gchar **reason)
{
  g_autoptr (GstCaps) mode = NULL;

  if ((*reason = prepare_camera (settings)))
    return NULL;

  GstElement *camera =
      gst_element_factory_make_full ("v4l2src", "device", settings->location, NULL);
  set_norm (camera, settings->norm);
  if (gst_element_set_state (camera, GST_STATE_READY) != GST_STATE_CHANGE_FAILURE) {
    g_autoptr (GstPad) pad = gst_element_get_static_pad (camera, "src");
    g_autoptr (GstCaps) offered = gst_pad_query_caps (pad, NULL);

    mode = gst_quad_camera_mode_choose (offered, &settings->hint);
  }
  if (mode)
    return restrict_to (camera, mode);

  *reason = g_strdup ("The device captures neither raw video nor MJPEG in whole frames. Many "
                      "cameras have several devices: try the one with the lowest number.");
  discard (camera);
  return NULL;
}

/* ALSA cards */

static gboolean
is_card (const gchar *location)
{
  return g_str_has_prefix (location, ALSA_PREFIX);
}

static gchar *
find_card_problem (const GstQuadSrcSettings *settings)
{
  if (settings->location[strlen (ALSA_PREFIX)])
    return NULL;
  return g_strdup ("The sound card has no name. Write alsa:default or alsa:hw:1, for example.");
}

static GstElement *
open_card (const GstQuadSrcSettings *settings, gchar **reason)
{
  return gst_quad_card_new (settings->location + strlen (ALSA_PREFIX));
}

/* Pipeline fragments */

static gboolean
is_fragment (const gchar *location)
{
  return g_str_has_prefix (location, FRAGMENT_PREFIX);
}

/* It is natural to end on caps, but the parser knows them only between two elements. */
static gchar *
complete (const gchar *fragment)
{
  gboolean ends_on_caps =
      g_regex_match_simple ("!\\s*[a-z]+/[^!]*$", fragment, G_REGEX_RAW, G_REGEX_MATCH_DEFAULT);

  return g_strconcat (fragment, ends_on_caps ? " ! identity" : "", NULL);
}

static GstElement *
open_fragment (const GstQuadSrcSettings *settings, gchar **reason)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *description = complete (settings->location + strlen (FRAGMENT_PREFIX));
  GstElement *fragment = gst_parse_launch_full (
      description, NULL, GST_PARSE_FLAG_FATAL_ERRORS | GST_PARSE_FLAG_PLACE_IN_BIN, &error);

  if (fragment)
    return fragment;

  g_autofree gchar *what =
      gst_quad_secrets_scrub (error ? error->message : "it is empty", settings->location);
  *reason = g_strdup_printf ("The fragment is not valid: %s. %s", what,
      g_error_matches (error, GST_PARSE_ERROR, GST_PARSE_ERROR_NO_SUCH_ELEMENT)
          ? "Check the spelling, or install the GStreamer plugin that has it."
          : "Write it as for gst-launch-1.0, without the sink.");
  return NULL;
}

static gboolean
has_output (GstElement *element)
{
  if (G_OBJECT_TYPE (element) == GST_TYPE_BIN) {
    for (GList *child = GST_BIN_CHILDREN (element); child; child = child->next) {
      if (has_output (child->data))
        return TRUE;
    }
  }
  for (GList *pad = element->srcpads; pad; pad = pad->next) {
    if (!gst_pad_is_linked (pad->data))
      return TRUE;
  }
  for (GList *item = gst_element_get_pad_template_list (element); item; item = item->next) {
    if (GST_PAD_TEMPLATE_PRESENCE (item->data) == GST_PAD_SOMETIMES)
      return TRUE;
  }
  return FALSE;
}

static gchar *
find_fragment_problem (const GstQuadSrcSettings *settings)
{
  gchar *problem = NULL;
  GstElement *fragment = open_fragment (settings, &problem);

  if (!fragment)
    return problem;
  if (!has_output (fragment))
    problem = g_strdup ("The fragment has no unlinked source pad. Leave out the sink.");
  discard (fragment);
  return problem;
}

/* URLs */

static gboolean
is_url (const gchar *location)
{
  const gchar *scheme = g_uri_peek_scheme (location);

  return scheme && g_str_has_prefix (location + strlen (scheme), "://");
}

static gboolean
is_file_url (const gchar *location)
{
  return is_url (location) && g_str_equal (g_uri_peek_scheme (location), "file");
}

static gchar *
find_url_problem (const GstQuadSrcSettings *settings)
{
  const gchar *scheme = g_uri_peek_scheme (settings->location);

  if (!gst_uri_protocol_is_supported (GST_URI_SRC, scheme)) {
    return g_strdup_printf ("Nothing here reads %s:// addresses. Use rtsp, srt, http or https, or "
                            "install the GStreamer plugin for it.",
        scheme);
  }

  GstElement *source = gst_element_make_from_uri (GST_URI_SRC, settings->location, NULL, NULL);
  if (!source) {
    return g_strdup ("The address is not valid. Check its form, and write special characters in "
                     "a password as %40, %2F and so on.");
  }
  discard (source);
  return NULL;
}

static void
tune_for_meetings (GstBin *decoder, GstBin *parent, GstElement *element, gpointer unused)
{
  const gchar *type = G_OBJECT_TYPE_NAME (element);

  if (g_str_equal (type, "GstRTSPSrc")) {
    g_autofree gchar *url = gst_uri_handler_get_uri (GST_URI_HANDLER (element));

    g_object_set (element, "latency", RTSP_LATENCY, NULL);
    /* TCP passes firewalls, loses no part of a key frame, and tells at once of a lost peer. */
    if (url && gst_uri_has_protocol (url, "rtsp"))
      gst_util_set_object_arg (G_OBJECT (element), "protocols", "tcp");
  } else if (g_str_equal (type, "GstRtpJitterBuffer")) {
    gst_quad_arrivals_attach (element);
  } else if (g_str_equal (type, "GstTSDemux")) {
    g_object_set (element, "latency", MPEG_TS_LATENCY, NULL);
  } else if (g_str_equal (type, "GstMultipartDemux")) {
    /* Otherwise megabytes of pictures are held back in case a second stream follows. */
    g_object_set (element, "single-stream", TRUE, NULL);
  }
}

static GstElement *
open_url (const GstQuadSrcSettings *settings, gchar **reason)
{
  GstElement *decoder =
      gst_element_factory_make_full ("uridecodebin", "uri", settings->location, NULL);

  g_signal_connect (decoder, "deep-element-added", G_CALLBACK (tune_for_meetings), NULL);
  return decoder;
}

/* Files */

static gchar *
find_file_problem (const GstQuadSrcSettings *settings)
{
  if (!g_file_test (settings->location, G_FILE_TEST_IS_DIR))
    return NULL;
  return g_strdup ("This is a folder. Name a file in it.");
}

static GstElement *
open_file (const GstQuadSrcSettings *settings, gchar **reason)
{
  if (access (settings->location, R_OK) == 0)
    return gst_element_factory_make_full ("filesrc", "location", settings->location, NULL);

  *reason = gst_quad_location_advise (settings->location, g_strerror (errno));
  return NULL;
}

#define FILE_ADVICE "Check the path, and that the file holds video, sound or a picture."

/* The first that matches is taken, and the last takes what is left. */
static const Kind kinds[] = {
  { is_fragment, "decodebin", "plugins-base", find_fragment_problem, open_fragment, TRUE,
      "Try the fragment with gst-launch-1.0." },
  { is_card, "audioconvert", "plugins-base", find_card_problem, open_card, FALSE,
      "Check that the card is plugged in and that \"arecord -L\" lists it." },
  { gst_quad_composite_matches, "videoconvert", "plugins-base", gst_quad_composite_find_problem,
      gst_quad_composite_open, FALSE, "Check the path, and that samples come from it." },
  { is_file_url, "uridecodebin", "plugins-base", find_url_problem, open_url, TRUE, FILE_ADVICE },
  { is_url, "uridecodebin", "plugins-base", find_url_problem, open_url, FALSE,
      "Check the address, and that the camera is on and can be reached." },
  { is_camera, "v4l2src", "plugins-good", find_camera_problem, open_camera, FALSE,
      "Check the path, and that the camera is plugged in." },
  { NULL, "decodebin", "plugins-base", find_file_problem, open_file, TRUE, FILE_ADVICE },
};

static const Kind *
kind_of (const gchar *location)
{
  const Kind *kind = kinds;

  while (kind->matches && !kind->matches (location))
    kind++;
  return kind;
}

static gchar *
find_missing (const gchar *element, const gchar *package)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (element);

  if (factory)
    return NULL;
  return g_strdup_printf ("The element %s is missing. Install gstreamer1.0-%s.", element, package);
}

gchar *
gst_quad_location_find_problem (const GstQuadSrcSettings *settings)
{
  if (!settings->location || !*settings->location)
    return g_strdup ("No location is set. Give a device, a URL or a file.");

  const Kind *kind = kind_of (settings->location);
  gchar *problem = find_missing (kind->element, kind->package);

  return problem ? problem : kind->find_problem (settings);
}

GstElement *
gst_quad_location_open (const GstQuadSrcSettings *settings, gchar **reason)
{
  if ((*reason = gst_quad_location_find_problem (settings)))
    return NULL;
  return kind_of (settings->location)->open (settings, reason);
}

gboolean
gst_quad_location_is_finite (const gchar *location)
{
  return kind_of (location)->finite;
}

static gchar *
join_sentences (const gchar *what, const gchar *advice)
{
  return g_strdup_printf ("%s%s %s", what, g_str_has_suffix (what, ".") ? "" : ".", advice);
}

gchar *
gst_quad_location_advise (const gchar *location, const gchar *what)
{
  return join_sentences (what, kind_of (location)->advice);
}

gchar *
gst_quad_location_explain (const gchar *location, const GError *error)
{
  g_autofree gchar *what = gst_quad_secrets_scrub (error->message, location);

  g_strdelimit (what, "\n", ' ');
  if (g_error_matches (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_AUTHORIZED))
    return join_sentences (what, "Check the user name and the password.");
  if (g_error_matches (error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_BUSY))
    return join_sentences (what, "Close the other program that uses it.");
  if (g_error_matches (error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) ||
      g_error_matches (error, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND))
    return join_sentences (what, "Install the plugin for this format, or use another format.");
  return gst_quad_location_advise (location, what);
}
