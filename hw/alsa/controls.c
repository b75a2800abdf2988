#include "hw/alsa/controls.h"

#include <math.h>

#include "hw/alsa/quiet.h"

G_DEFINE_QUARK (QmControlsError, qm_controls_error)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (snd_mixer_t, snd_mixer_close)

gchar *
qm_controls_name_mixer (const gchar *device)
{
  const gchar *colon = strchr (device, ':');

  if (!colon)
    return g_strdup (device);

  const gchar *named = strstr (colon, "CARD=");
  const gchar *card = named ? named + strlen ("CARD=") : colon + 1;

  /* "plug:hw:1" and "plug:default" wrap another device. */
  if (!named && (strchr (card, ':') || g_str_has_prefix (device, "plug:")))
    return qm_controls_name_mixer (card);
  return g_strdup_printf ("hw:%.*s", (gint) strcspn (card, ",'\""), card);
}

static gchar *
name_of (snd_mixer_elem_t *element)
{
  const gchar *name = snd_mixer_selem_get_name (element);
  guint index = snd_mixer_selem_get_index (element);

  return index ? g_strdup_printf ("%s,%u", name, index) : g_strdup (name);
}

static gboolean
is_for_capture (snd_mixer_elem_t *element)
{
  return snd_mixer_selem_has_capture_volume (element) ||
      snd_mixer_selem_has_capture_switch (element);
}

/* 0 if @element is not the one. On cards that have "Capture", "Mic" only picks the input. */
static gint
rank (snd_mixer_elem_t *element, const gchar *control)
{
  g_autofree gchar *name = name_of (element);
  g_autofree gchar *in_full = g_strconcat (name, ",0", NULL);

  if (!is_for_capture (element))
    return 0;
  if (control)
    return g_ascii_strcasecmp (name, control) == 0 || g_ascii_strcasecmp (in_full, control) == 0;

  gint by_name = g_str_equal (name, "Capture") ? 3 : g_str_equal (name, "Mic") ? 2 : 1;

  return by_name + (snd_mixer_selem_has_capture_volume (element) ? 3 : 0);
}

static snd_mixer_elem_t *
find_control (snd_mixer_t *mixer, const gchar *control, GError **error)
{
  g_autoptr (GString) others = g_string_new (NULL);
  snd_mixer_elem_t *best = NULL;

  for (snd_mixer_elem_t *e = snd_mixer_first_elem (mixer); e; e = snd_mixer_elem_next (e)) {
    g_autofree gchar *name = name_of (e);

    if (rank (e, control) > (best ? rank (best, control) : 0))
      best = e;
    if (is_for_capture (e))
      g_string_append_printf (others, "%s\"%s\"", others->len ? ", " : "", name);
  }

  if (others->len == 0)
    g_set_error (
        error, QM_CONTROLS_ERROR, QM_CONTROLS_ERROR_LACKING, "The card has no capture controls");
  else if (!best)
    g_set_error (error, QM_CONTROLS_ERROR, QM_CONTROLS_ERROR_LACKING,
        "The card has no capture control \"%s\". It has %s", control, others->str);
  return best;
}

/* These two return a negative errno on failure. */

static gint
exchange_gain (snd_mixer_elem_t *element, gint *percent)
{
  glong min = 0, max = 0, value = 0;

  if (!snd_mixer_selem_has_capture_volume (element))
    return 0;

  gint result = snd_mixer_selem_get_capture_volume_range (element, &min, &max);
  gdouble step = MAX (max - min, 1) / 100.0;

  if (result >= 0 && *percent != QM_CAPTURE_UNSET)
    result = snd_mixer_selem_set_capture_volume_all (element, min + lround (*percent * step));
  if (result >= 0)
    result = snd_mixer_selem_get_capture_volume (element, SND_MIXER_SCHN_MONO, &value);
  *percent = lround ((value - min) / step);
  return result;
}

static gint
exchange_mute (snd_mixer_elem_t *element, gint *muted)
{
  gint result = 0, on = TRUE;

  if (!snd_mixer_selem_has_capture_switch (element)) {
    *muted = QM_CAPTURE_UNSET;
    return 0;
  }
  if (*muted != QM_CAPTURE_UNSET)
    result = snd_mixer_selem_set_capture_switch_all (element, !*muted);
  if (result >= 0)
    result = snd_mixer_selem_get_capture_switch (element, SND_MIXER_SCHN_MONO, &on);
  *muted = !on;
  return result;
}

static gboolean
can_do (snd_mixer_elem_t *element, const QmCapture *wish, GError **error)
{
  const gchar *lacking = NULL;

  if (wish->gain != QM_CAPTURE_UNSET && !snd_mixer_selem_has_capture_volume (element))
    lacking = "gain";
  else if (wish->muted == TRUE && !snd_mixer_selem_has_capture_switch (element))
    lacking = "mute switch";
  if (lacking)
    g_set_error (error, QM_CONTROLS_ERROR, QM_CONTROLS_ERROR_LACKING,
        "The card's control \"%s\" has no %s", snd_mixer_selem_get_name (element), lacking);
  return !lacking;
}

static gboolean
succeeded (gint result, const gchar *mixer, const gchar *action, GError **error)
{
  if (result < 0)
    g_set_error (error, QM_CONTROLS_ERROR, QM_CONTROLS_ERROR_DEVICE,
        "The mixer %s cannot be %s: %s", mixer, action, snd_strerror (result));
  return result >= 0;
}

gboolean
qm_controls_set_capture (
    const gchar *device, const gchar *control, QmCapture *capture, GError **error)
{
  QM_ALSA_BE_QUIET;
  g_autofree gchar *name = qm_controls_name_mixer (device);
  g_autoptr (snd_mixer_t) mixer = NULL;
  gint result = snd_mixer_open (&mixer, 0);

  if (result >= 0)
    result = snd_mixer_attach (mixer, name);
  if (result >= 0)
    result = snd_mixer_selem_register (mixer, NULL, NULL);
  if (result >= 0)
    result = snd_mixer_load (mixer);
  if (!succeeded (result, name, "opened", error))
    return FALSE;

  snd_mixer_elem_t *element = find_control (mixer, control, error);

  return element && can_do (element, capture, error) &&
      succeeded (exchange_gain (element, &capture->gain), name, "set", error) &&
      succeeded (exchange_mute (element, &capture->muted), name, "set", error);
}
