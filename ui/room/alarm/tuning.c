#include "ui/room/alarm/tuning.h"

#include "mixer/motion/mask.h"

const QmKey qm_tuning_keys[] = {
  { "motion-threshold", QM_KEY_INTEGER, "48", "How much brighter or darker is a change",
      QM_THRESHOLD_RANGE },
  { "motion-area", QM_KEY_NUMBER, "3.76", "How many per cent of the picture must change",
      QM_AREA_RANGE },
  { "motion-mask", QM_KEY_TEXT, "", "What to ignore: rectangles X,Y,W,H in per cent, or a grid" },
  { NULL },
};

gchar *
qm_tuning_spell_mask (const gchar *text, GError **error)
{
  g_autoptr (GError) cause = NULL;
  QmMask mask;

  if (qm_mask_parse (&mask, text, &cause))
    return qm_mask_to_text (&mask);
  qm_settings_refuse (error, "%s", cause->message);
  return NULL;
}

static void
change_clear (gpointer data)
{
  QmChange *change = data;

  g_free (change->station);
  g_free (change->key);
  g_free (change->value);
  g_free (change->replaces);
}

GArray *
qm_tuning_new (void)
{
  GArray *tuning = g_array_new (FALSE, FALSE, sizeof (QmChange));

  g_array_set_clear_func (tuning, change_clear);
  return tuning;
}

/* -1 if there is none. */
static gint
find (const GArray *tuning, const gchar *station, const gchar *key)
{
  for (guint i = 0; i < tuning->len; i++) {
    const QmChange *change = &g_array_index (tuning, QmChange, i);

    if (g_str_equal (change->key, key) && qm_names_match (change->station, station))
      return i;
  }
  return -1;
}

static void
forget (GArray *tuning, const gchar *station, const gchar *key)
{
  gint index = find (tuning, station, key);

  if (index >= 0)
    g_array_remove_index (tuning, index);
}

gboolean
qm_tuning_add (GArray *tuning, const gchar *station, const gchar *key, const gchar *value,
    const gchar *replaces, GError **error)
{
  g_autoptr (QmSettings) settings = qm_settings_new (station, 0, NULL);

  qm_settings_add_keys (settings, qm_tuning_keys);
  if (!qm_settings_set (settings, key, value, 0, error))
    return FALSE;

  gchar *checked = g_str_equal (key, "motion-mask")
      ? qm_tuning_spell_mask (value, error)
      : g_strdup (qm_settings_get_text (settings, key));

  if (!checked)
    return FALSE;
  forget (tuning, station, key);
  g_array_append_vals (
      tuning, &(QmChange){ g_strdup (station), g_strdup (key), checked, g_strdup (replaces) }, 1);
  return TRUE;
}

gboolean
qm_tuning_set (
    GArray *tuning, const QmSettings *station, const gchar *key, const gchar *value, GError **error)
{
  const gchar *name = qm_settings_get_name (station);

  if (value)
    return qm_tuning_add (tuning, name, key, value, qm_settings_get_text (station, key), error);
  forget (tuning, name, key);
  return TRUE;
}

const gchar *
qm_tuning_get (const GArray *tuning, const QmSettings *station, const gchar *key)
{
  gint index = find (tuning, qm_settings_get_name (station), key);

  return index >= 0 ? g_array_index (tuning, QmChange, index).value
                    : qm_settings_get_text (station, key);
}

gboolean
qm_tuning_has_changed (const GArray *tuning, const QmSettings *station)
{
  for (const QmKey *key = qm_tuning_keys; key->name; key++) {
    if (find (tuning, qm_settings_get_name (station), key->name) >= 0)
      return TRUE;
  }
  return FALSE;
}

void
qm_tuning_follow (GArray *tuning, const QmRoomFile *file)
{
  for (guint i = tuning->len; i-- > 0;) {
    const QmChange *change = &g_array_index (tuning, QmChange, i);
    const QmSettings *station = qm_room_file_find (file, "station", change->station);

    if (!station || !g_str_equal (qm_settings_get_text (station, change->key), change->replaces))
      g_array_remove_index (tuning, i);
  }
}
